using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>Between bits and sets of amplitudes, in the form of <see cref="Part.Levels"/>.</summary>
internal static class BitLevels
{
    /// <summary>The amplitudes whose bit at a position has this value.</summary>
    public static int With(Alphabet alphabet, int position, int value)
    {
        int mask = 0;
        for (int level = 0; level < alphabet.Size; level++)
            mask |= alphabet.Bit(alphabet.Symbol(level), position) == value ? 1 << level : 0;
        return mask;
    }

    /// <summary>Whether a bit can take only one value, because its symbol is fixed or its prior is infinite.</summary>
    public static bool IsKnown(DetectionProblem problem, int bit) =>
        CertainBits.Holds(problem, bit) || problem.IsFixed(bit / problem.Alphabet.Bits);
}
