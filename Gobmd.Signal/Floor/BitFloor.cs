using Gobmd.Signal.Propagation;

namespace Gobmd.Signal.Floor;

/// <summary>
/// Bit decisions that no detector can beat in the mean. Each is the exact MAP decision of a detector that was told some of what
/// was sent, which can only help; or it is simply counted as right. docs/bounds.md has the reasoning.
/// </summary>
internal static class BitFloor
{
    // A bit that expectation propagation gets right by this LLR is hardly ever wrong on its list.
    private const double SureLlr = 2;

    // A list is as long as gives this many terms to add up, within the limits.
    private const int TermsPerList = 1 << 18, FewestCandidates = 8, MostCandidates = 4096;

    /// <param name="problem">With the true channel and noise level.</param>
    /// <param name="sent">What was sent.</param>
    /// <param name="known">Beliefs that are at hand. If they are about this problem, they are not found again.</param>
    /// <param name="longest">About the most candidates on a list, in place of what suits the problem's size.</param>
    /// <param name="cancellation">Ends it with an exception, since a sum that is cut short is no bound.</param>
    public static int[] Decide(
        DetectionProblem problem, int[] sent, Beliefs? known = null, int? longest = null,
        CancellationToken cancellation = default)
    {
        int most = longest ?? Math.Clamp(TermsPerList / problem.Operator.Rows, FewestCandidates, MostCandidates);
        int[] decided = [.. sent];
        var posterior = new Lazy<ListPosterior>(() => new(problem));
        if (Shortlist.OfEverything(problem, most) is { } everything)
        {
            DecideOn(everything, everything.Hidden.Length);
            return decided;
        }
        Beliefs beliefs = known?.Problem == problem ? known : Propagator.Run(problem, () => cancellation.IsCancellationRequested);
        cancellation.ThrowIfCancellationRequested();
        var shortlister = new Lazy<Shortlister>(() => new(beliefs));
        foreach (int j in AtRisk(beliefs, sent))
        {
            cancellation.ThrowIfCancellationRequested();
            DecideOn(shortlister.Value.Around(j, most), 1);
        }
        return decided;

        // Decides the first so many of a list's hidden symbols.
        void DecideOn(Shortlist list, int count)
        {
            if (!list.Holds(sent))
                return;
            int[] symbols = problem.Alphabet.Decide(posterior.Value.Llr(list, list.Reveal(sent)));
            for (int k = 0; k < count; k++)
                decided[list.Hidden[k]] = symbols[k];
        }
    }

    // The symbols in which an error is worth looking for. What was sent chooses only where to look, never a list: to count a
    // symbol as right can only lower the floor, whatever the reason.
    private static IEnumerable<int> AtRisk(Beliefs beliefs, int[] sent)
    {
        double[] llr = beliefs.Llr();
        Alphabet alphabet = beliefs.Problem.Alphabet;
        return Enumerable.Range(0, llr.Length).Where(bit => llr[bit] * (1 - 2 * alphabet.Bit(sent, bit)) < SureLlr)
            .Select(bit => bit / alphabet.Bits).Distinct();
    }
}
