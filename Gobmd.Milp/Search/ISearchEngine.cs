using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>What an engine is given for one solve.</summary>
internal sealed record SolveContext(DetectionProblem Problem, MlOptions Options, SearchControl Control)
{
    /// <summary>Under a node limit or a gap the result depends on the order of the search, so it stays on one thread.</summary>
    public bool MaySplit => Options is { Threads: > 1, NodeLimit: null, RelativeGap: 0 };
}

/// <summary>One exact method, made for one solve. Statuses, ties and soft output are not its concern.</summary>
internal interface ISearchEngine : IDisposable
{
    /// <summary>
    /// Whether it searches on when the incumbent <see cref="Incumbent.IsBelowScale"/>, and so needs no rescaling.
    /// </summary>
    bool TakesAnyScale => false;

    /// <summary>
    /// Offers points of the box to the incumbent until none can win or a limit is met. Returns a lower bound on the points
    /// that it did not rule out: infinite when the search is complete.
    /// </summary>
    double Search(SymbolBox box, Incumbent incumbent);
}
