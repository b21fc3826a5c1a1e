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
        int columns = problem.SymbolCount, bits = problem.BitCount;
        bool hasOnlyLlr = given is { Llr: not null, Symbols: null or [] };
        double[]? llr = needsLlr || hasOnlyLlr ? given.Llr?.AsSpan().ToArray() : null;
        if ((needsLlr || hasOnlyLlr) && (llr?.Length != bits || llr.Contains(double.NaN)))
            throw Lacks($"{bits} LLRs that are not NaN");
        int[] symbols = hasOnlyLlr ? problem.Alphabet.Decide(llr) : given.Symbols.AsSpan().ToArray();
        bool isValid = symbols.Length == columns;
        foreach (int symbol in symbols)
            isValid &= modulation.Contains(symbol);
        return isValid
            ? new(symbols, given.HitLimit) { Llr = llr }
            : throw Lacks($"{columns} {(modulation.IsGrid ? "amplitudes" : "indices")} of {modulation}");

        InvalidOperationException Lacks(string what) => new($"In trial {trial}, {detector} did not return {what}.");
    }
}
