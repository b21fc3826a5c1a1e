using System.Collections.Immutable;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal;

/// <summary>
/// Bits whose prior is infinite. A symbol that has only such bits is fixed. Any other keeps a finite prior that no likelihood can
/// outweigh, because the amplitudes that it leaves need not be neighbours.
/// </summary>
internal static class CertainBits
{
    /// <summary>What stands for every prior beyond <see cref="DetectionProblem.LargestRatio"/>.</summary>
    public const double Prior = 2 * DetectionProblem.LargestRatio;

    // Where such a prior stays, every x that it allows costs less than this, and every other x clearly more.
    private const double Ceiling = 0.9 * Prior;

    public static bool IsCertain(double prior) => Math.Abs(prior) > DetectionProblem.LargestRatio;

    public static bool Holds(DetectionProblem problem, int bit) => !problem.Prior.IsEmpty && IsCertain(problem.Prior[bit]);

    /// <summary>Whether an x that costs this much must go against a certain bit.</summary>
    public static bool RuleOut(DetectionProblem problem, double objective) => objective > Ceiling && LeaveAChoice(problem);

    /// <summary>x with each certain bit set right, and the other bits as they were.</summary>
    public static int[] Corrected(DetectionProblem problem, int[] x)
    {
        double[] certain = [.. problem.Prior.Select(prior => IsCertain(prior) ? prior : 0)];
        return problem.Alphabet.Decide(certain, onTies: x);
    }

    /// <summary>The symbols that are stated to be fixed, together with those that the prior fixes.</summary>
    public static ImmutableArray<int> FixedSymbols(DetectionProblem problem, ImmutableArray<int> stated)
    {
        if (!problem.Prior.AsSpan().ContainsAny(Prior, -Prior))
            return stated;
        int unknown = problem.Alphabet.Unknown;
        int[] known = stated.IsEmpty ? [.. Enumerable.Repeat(unknown, problem.SymbolCount)] : [.. stated];
        for (int j = 0; j < known.Length; j++)
        {
            int[] allowed = [.. Allowed(problem, j)];
            if (known[j] != unknown && !allowed.Contains(known[j]))
                throw Require.Fault($"fixed holds {known[j]} at {Require.Entry(j)}, which an infinite prior rules out.");
            if (allowed is [int only])
                known[j] = only;
        }
        return known.AsSpan().ContainsAnyExcept(unknown) ? [.. known] : [];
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

    /// <summary>Refuses a problem in which an allowed x could cost as much as going against a certain bit.</summary>
    public static void RequireOutweighs(DetectionProblem problem)
    {
        if (!LeaveAChoice(problem))
            return;
        double most = problem.Prior.Sum(prior => IsCertain(prior) ? 0 : Math.Abs(prior) + 1);
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            Row row = problem.Observation[i];
            double centre = row.Depth(0), reach = problem.Channel.RowSum(i) * problem.Alphabet.Peak / row.Sigma;
            most += Math.Max(BinCost.Value(centre - reach, row.Width), BinCost.Value(centre + reach, row.Width));
        }
        if (most > 0.99 * Ceiling)
        {
            throw Require.Fault(
                $"At so high an SNR, or beside such large priors, an infinite prior must hold all bits of a symbol or none.");
        }
    }

    // Whether some symbol that is not fixed has a certain bit.
    private static bool LeaveAChoice(DetectionProblem problem)
    {
        for (int bit = 0; bit < problem.Prior.Length; bit++)
        {
            int j = bit / problem.Alphabet.Bits;
            if (IsCertain(problem.Prior[bit]) && !problem.IsFixed(j))
                return true;
        }
        return false;
    }

    private static IEnumerable<int> Allowed(DetectionProblem problem, int column) =>
        problem.Alphabet.Symbols.Where(symbol => Allows(problem, column, symbol));

    private static bool Allows(DetectionProblem problem, int column, int symbol)
    {
        int bits = problem.Alphabet.Bits;
        for (int position = 0; position < bits; position++)
        {
            if (problem.Prior[column * bits + position] == (problem.Alphabet.Bit(symbol, position) == 0 ? -Prior : Prior))
                return false;
        }
        return true;
    }
}
