using System.Collections.Immutable;

namespace Gobmd.Signal;

/// <summary>
/// Bits whose prior is infinite. A symbol that has only such bits is fixed. Any other keeps a finite prior that no likelihood can
/// outweigh, because the amplitudes that it leaves need not be neighbours.
/// </summary>
internal static class CertainBits
{
    /// <summary>What stands for every prior beyond <see cref="DetectionProblem.LargestRatio"/>.</summary>
    public const double Prior = 2 * DetectionProblem.LargestRatio;

    public static bool IsCertain(double prior) => Math.Abs(prior) > DetectionProblem.LargestRatio;

    public static bool Holds(DetectionProblem problem, int bit) => !problem.Prior.IsEmpty && IsCertain(problem.Prior[bit]);

    /// <summary>The symbols that are stated to be fixed, together with those that the prior fixes.</summary>
    public static ImmutableArray<int> FixedSymbols(DetectionProblem problem, ImmutableArray<int> stated)
    {
        if (!problem.Prior.AsSpan().ContainsAny(Prior, -Prior))
            return stated;
        Modulation modulation = problem.Modulation;
        int[] known = stated.IsEmpty ? new int[problem.Channel.Columns] : [.. stated];
        for (int j = 0; j < known.Length; j++)
        {
            int[] allowed = [.. Enumerable.Range(0, modulation.Levels).Select(level => 2 * level - modulation.MaxAmplitude)
                .Where(symbol => Allows(problem, j, symbol))];
            if (known[j] != 0 && !allowed.Contains(known[j]))
                throw Require.Fault($"fixed holds {known[j]} at {Require.Entry(j)}, which an infinite prior rules out.");
            if (allowed is [int only])
                known[j] = only;
            else if (known[j] == 0 && allowed.Length < modulation.Levels)
                RequireOutweighs(problem);
        }
        return known.AsSpan().ContainsAnyExcept(0) ? [.. known] : [];
    }

    /// <summary>Gives each certain bit the LLR of a bit that can take only one value.</summary>
    public static void Mark(DetectionProblem problem, Span<double> llr, double clip)
    {
        for (int bit = 0; bit < llr.Length; bit++)
        {
            if (Holds(problem, bit))
                llr[bit] = Math.CopySign(clip, problem.Prior[bit]);
        }
    }

    private static bool Allows(DetectionProblem problem, int column, int symbol)
    {
        int bits = problem.Modulation.BitsPerDimension;
        for (int position = 0; position < bits; position++)
        {
            if (problem.Prior[column * bits + position] == (problem.Modulation.Bit(symbol, position) == 0 ? -Prior : Prior))
                return false;
        }
        return true;
    }

    private static void RequireOutweighs(DetectionProblem problem)
    {
        double reach = problem.Channel.LargestRowSum * problem.Modulation.MaxAmplitude / problem.Noise.Sigma;
        if (problem.Channel.Rows * reach * reach > Prior)
            throw Require.Fault($"At so high an SNR, an infinite prior must hold all bits of a symbol or none.");
    }
}
