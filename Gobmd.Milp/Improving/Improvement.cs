using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Propagation;

namespace Gobmd.Milp.Improving;

/// <summary>
/// Looks for a better point once a limit has ended a tree search: the decisions of <c>gamp</c> and <c>ep</c>, then annealing.
/// A depth-first search that is cut short has seen only one corner of the box.
/// </summary>
internal static class Improvement
{
    // A sweep of annealing costs about as much as a node.
    private const int NodesPerSweep = 4, MostSweepsPerSymbol = 50;

    private const double ShareOfTime = 0.2;

    // Generous times for each entry of H: to load it, and for each column to factor it or to take the most sweeps.
    private const double SecondsToLoad = 1e-8, SecondsToFactor = 1e-10, SecondsToAnneal = 5e-8;

    /// <summary>The end of a time limit that the search should leave to it.</summary>
    public static TimeSpan Reserve(DetectionProblem problem, MlOptions options)
    {
        if (options.Engine != MlEngine.Tree || options.TimeLimit is not TimeSpan limit)
            return TimeSpan.Zero;
        double seconds = Math.Min(ShareOfTime * limit.TotalSeconds, Entries(problem) * problem.Channel.Columns * SecondsToAnneal);
        return TimeSpan.FromSeconds(seconds > Entries(problem) * SecondsToLoad ? seconds : 0);
    }

    public static void AfterLimit(SolveContext context, Incumbent best)
    {
        (DetectionProblem problem, MlOptions options, SearchControl control) = context;
        if (options.Engine != MlEngine.Tree || control.StopReason is not (MlStatus.NodeLimit or MlStatus.TimeLimit))
            return;
        double load = Entries(problem) * SecondsToLoad;
        if (problem.Alphabet.IsGrid && HasTime(load))
            best.Offer(WithFixed(problem, MessagePassing.Detect(problem, IsOver).Symbols));
        // A round cannot be interrupted, and the first takes as long as two.
        double round = SecondsPerRound(problem.Channel);
        if (HasTime(load + 2 * round))
            best.Offer(Propagator.Run(problem, () => !HasTime(round)).Likeliest());
        long sweeps = control.StopReason == MlStatus.NodeLimit ? control.Nodes / NodesPerSweep : long.MaxValue;
        if (best.Symbols.Length > 0 && HasTime(load))
            Annealing.Run(problem, best, (int)Math.Min(sweeps, MostSweepsPerSymbol * problem.SymbolCount), IsOver);

        bool HasTime(double seconds) =>
            !control.Cancellation.IsCancellationRequested && !(control.TimeLeft?.TotalSeconds < seconds);

        bool IsOver() => !HasTime(0);
    }

    private static double Entries(DetectionProblem problem) => (double)problem.Channel.Rows * problem.Channel.Columns;

    // Of ep, which factors a square matrix with a row for each column, however few rows H has.
    private static double SecondsPerRound(Channel channel) =>
        SecondsToFactor * (channel.Rows + channel.Columns) * channel.Columns * channel.Columns;

    private static int[] WithFixed(DetectionProblem problem, int[] x) =>
        [.. x.Select((symbol, j) => problem.IsFixed(j) ? problem.FixedSymbols[j] : symbol)];
}
