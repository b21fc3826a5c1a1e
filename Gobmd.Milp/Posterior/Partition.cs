using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Splits all x into parts. From the surest bit down, each bit gets the vectors that change it and no surer bit, and the last
/// part has the rest. So no part holds a side that is lighter than its own, and one cutoff serves it.
/// </summary>
internal static class Partition
{
    // Bits with a max-log LLR under this are summed together with the decision.
    private const double SameScale = 2;

    // The first search should be the only one for most small problems. It leaves about this many units of mass in doubt.
    private const double UsualDoubt = 600;

    /// <summary>The parts around the best vector, given a guess of each LLR. A clip of zero asks for signs alone.</summary>
    public static List<Part> Of(SolveContext context, Incumbent hard, double[] guess, double clip)
    {
        DetectionProblem problem = context.Problem;
        int width = problem.Alphabet.Bits;
        int[] unknown = [.. Enumerable.Range(0, guess.Length).Where(bit => !BitLevels.IsKnown(problem, bit))];
        double depth = FirstDepth(context.Options, unknown, guess, clip);

        // For each symbol, the levels that no part has taken yet.
        var rest = new int[hard.Symbols.Length][];
        Array.Fill(rest, [.. Enumerable.Range(0, problem.Alphabet.Size)]);
        for (int bit = 0; bit < guess.Length; bit++)
        {
            if (BitLevels.IsKnown(problem, bit))
                rest[bit / width] = HalfOfRest(bit, change: 0);
        }

        List<Part> parts = [];
        foreach (int bit in unknown.Where(bit => Math.Abs(guess[bit]) >= SameScale).OrderBy(bit => -Math.Abs(guess[bit])))
        {
            int[][] changed = [.. rest];
            changed[bit / width] = HalfOfRest(bit, change: 1);
            rest[bit / width] = HalfOfRest(bit, change: 0);
            parts.Add(new Part(changed, hard.Value + Math.Abs(guess[bit]) + depth, guess.Length));
        }
        parts.Add(new Part(rest, hard.Value + depth, guess.Length));
        return parts;

        int[] HalfOfRest(int bit, int change) =>
            BitLevels.With(problem.Alphabet, rest[bit / width], bit % width, problem.Alphabet.Bit(hard.Symbols, bit) ^ change);
    }

    // How far under its heaviest vector a part is first searched.
    private static double FirstDepth(MlOptions options, int[] unknown, double[] guess, double clip)
    {
        double precision = -Math.Log(Math.Min(options.LlrTolerance, 1));
        if (options.Engine == MlEngine.Exhaustive)
            return precision + unknown.Length * Math.Log(2);
        if (clip == 0)
            return Math.Log(UsualDoubt);
        // Each unsure bit adds to the mass. A large problem starts shallower still, so that a limit finds a bracket ready.
        double logMass = unknown.Sum(bit => Math.Log(1 + Math.Exp(-Math.Abs(guess[bit]))));
        return precision + Math.Log(UsualDoubt) - (unknown.Length > 24 ? 2.5 : 1) * logMass;
    }
}
