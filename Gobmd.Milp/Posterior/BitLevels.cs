using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>Between bits and sets of symbols, in the form of <see cref="Part.Levels"/>.</summary>
internal static class BitLevels
{
    /// <summary>Those of some levels whose bit at a position has this value. Half of them must have it.</summary>
    public static int[] With(Alphabet alphabet, int[] levels, int position, int value)
    {
        var half = new int[levels.Length / 2];
        int count = 0;
        foreach (int level in levels)
        {
            if (alphabet.Bit(alphabet.Symbol(level), position) == value)
                half[count++] = level;
        }
        return half;
    }

    /// <summary>Whether a bit can take only one value, because its symbol is fixed or its prior is infinite.</summary>
    public static bool IsKnown(DetectionProblem problem, int bit) =>
        CertainBits.Holds(problem, bit) || problem.IsFixed(bit / problem.Alphabet.Bits);
}
