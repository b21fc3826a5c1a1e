using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Brackets each bit's ln P(0)/P(1), summed over all x. The vectors are split into parts, which are searched again and again
/// to ever greater depths, until the mass left in doubt is small against the mass found. docs/soft-output.md has the method.
/// </summary>
internal sealed class PosteriorSum
{
    private readonly SolveContext context;
    private readonly Incumbent hard;
    private readonly double clip;
    private readonly SideMasses masses;
    private readonly List<Part> parts;

    // For each bit: the best estimate of its LLR so far, and the interval that is proven to hold it.
    private readonly double[] guess;
    private readonly BitBracket[] brackets;

    private PosteriorSum(SolveContext context, Incumbent hard, double lowerBound, double[] maxLog, double clip)
    {
        this.context = context;
        this.hard = hard;
        this.clip = clip;
        bool isStopped = context.Control.StopReason is not null;
        masses = new SideMasses(context.Problem, hard, lowerBound, maxLog, clip, rivalsAreProven: !isStopped);
        guess = FirstGuess(context.Problem, maxLog);
        parts = isStopped ? [] : Partition.Of(context, hard, guess, clip);
        brackets = new BitBracket[maxLog.Length];
    }

    /// <summary>The clipped LLRs, and the most by which any of them can be wrong.</summary>
    /// <param name="context">If its limits are met, before or during the sum, the error is whatever was reached.</param>
    /// <param name="hard">The best vector.</param>
    /// <param name="lowerBound">Proven on f.</param>
    /// <param name="maxLog">The clipped max-log LLRs, which tell on what scale each bit's rivals lie.</param>
    public static (double[] Llr, double Error) Llr(SolveContext context, Incumbent hard, double lowerBound, double[] maxLog)
    {
        var sum = new PosteriorSum(context, hard, lowerBound, maxLog, context.Options.LlrClip);
        sum.Run();
        var llr = new double[maxLog.Length];
        double error = 0;
        for (int bit = 0; bit < llr.Length; bit++)
        {
            llr[bit] = sum.brackets[bit].Estimate(sum.guess[bit]);
            error = Math.Max(error, sum.brackets[bit].ErrorOf(llr[bit]));
        }
        return (llr, error);
    }

    /// <summary>The vector of each bit's likelier value, and whether all of them are proven to within the tolerance.</summary>
    public static (int[] Symbols, bool IsProven) Decide(SolveContext context, Incumbent hard, double lowerBound)
    {
        var sum = new PosteriorSum(context, hard, lowerBound, new double[context.Problem.BitCount], clip: 0);
        sum.Run();
        bool isProven = context.Control.StopReason is null && Array.TrueForAll(sum.brackets, bracket => bracket.HasSign);
        return (context.Problem.Alphabet.Decide(sum.guess, hard.Symbols), isProven);
    }

    // A bit is not certain just because a limit struck before it had a rival.
    private static double[] FirstGuess(DetectionProblem problem, double[] maxLog) =>
        [.. maxLog.Select((llr, bit) => double.IsInfinity(llr) && !BitLevels.IsKnown(problem, bit) ? 0 : llr)];

    private void Run()
    {
        if (parts.Count == 0)
        {
            UpdateBrackets();
            return;
        }
        using PartSearch search = PartSearch.Rent(context, hard);
        var deepening = new Deepening(parts, masses);
        do
        {
            bool isComplete = parts.TrueForAll(part => !part.IsDue || search.Run(part));
            UpdateBrackets();
            // Half a round has deepened some sides and not others, so its ratios would mislead.
            if (!isComplete)
                return;
            UpdateGuesses();
        }
        while (deepening.Plan(brackets));
    }

    private void UpdateBrackets()
    {
        for (int bit = 0; bit < brackets.Length; bit++)
            brackets[bit] = new(masses.Of(2 * bit, parts), masses.Of(2 * bit + 1, parts), clip, context.Options.LlrTolerance);
    }

    private void UpdateGuesses()
    {
        for (int bit = 0; bit < guess.Length; bit++)
        {
            if (!brackets[bit].IsWide)
                guess[bit] = brackets[bit].FoundRatio;
        }
    }
}
