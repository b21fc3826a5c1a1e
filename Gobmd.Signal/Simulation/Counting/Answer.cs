using System.Runtime.CompilerServices;
using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Simulation;

/// <summary>What a study accepts from a detector.</summary>
internal static class Answer
{
    /// <summary>
    /// A copy, since a detector may use its arrays again before they are scored. Without symbols, the LLRs' signs give them.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static Detection Checked(Detection given, DetectionProblem problem, bool needsLlr, string detector, long trial)
    {
        Modulation modulation = problem.Modulation;
        int columns = problem.Channel.Columns, bits = columns * modulation.BitsPerDimension;
        bool hasOnlyLlr = given is { Llr: not null, Symbols: null or [] };
        double[]? llr = needsLlr || hasOnlyLlr ? given.Llr?.AsSpan().ToArray() : null;
        if ((needsLlr || hasOnlyLlr) && (llr?.Length != bits || llr.Contains(double.NaN)))
            throw Lacks($"{bits} LLRs that are not NaN");
        int[] symbols = hasOnlyLlr ? Decide(llr!, modulation) : given.Symbols.AsSpan().ToArray();
        bool isValid = symbols.Length == columns;
        foreach (int symbol in symbols)
            isValid &= modulation.Contains(symbol);
        return isValid ? new(symbols, given.HitLimit) { Llr = llr } : throw Lacks($"{columns} amplitudes of {modulation}");

        InvalidOperationException Lacks(string what) => new($"In trial {trial}, {detector} did not return {what}.");
    }

    private static int[] Decide(double[] llr, Modulation modulation) =>
    [
        .. llr.Chunk(modulation.BitsPerDimension).Select(bits => Enumerable.Range(0, modulation.Levels)
            .Select(level => 2 * level - modulation.MaxAmplitude)
            .First(symbol => bits.Index().All(bit => modulation.Bit(symbol, bit.Index) == (bit.Item < 0 ? 1 : 0)))),
    ];
}
