using System.Numerics;
using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>Between bits and sets of amplitudes, in the form of <see cref="Part.Levels"/>.</summary>
internal static class BitLevels
{
    /// <summary>The amplitudes whose bit at a position has this value.</summary>
    public static int With(Modulation modulation, int position, int value)
    {
        int mask = 0;
        for (int level = 0; level < modulation.Levels; level++)
            mask |= modulation.Bit(2 * level - modulation.MaxAmplitude, position) == value ? 1 << level : 0;
        return mask;
    }

    /// <summary>Whether a bit can take only one value, because its symbol is fixed or its prior is infinite.</summary>
    public static bool IsKnown(DetectionProblem problem, int bit) => CertainBits.Holds(problem, bit)
        || (!problem.FixedSymbols.IsEmpty && problem.FixedSymbols[bit / problem.Modulation.BitsPerDimension] != 0);

    /// <summary>The symbols whose bits follow the signs of the LLRs, and <paramref name="onTies"/> where one is zero.</summary>
    public static int[] Decide(Modulation modulation, double[] llr, int[] onTies)
    {
        var symbols = new int[onTies.Length];
        for (int j = 0, bit = 0; j < symbols.Length; j++)
        {
            int left = ~0;
            for (int position = 0; position < modulation.BitsPerDimension; position++, bit++)
                left &= With(modulation, position, llr[bit] == 0 ? modulation.Bit(onTies[j], position) : llr[bit] < 0 ? 1 : 0);
            symbols[j] = 2 * BitOperations.TrailingZeroCount(left) - modulation.MaxAmplitude;
        }
        return symbols;
    }
}
