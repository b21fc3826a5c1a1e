using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Tree;

/// <summary>Engine <c>tree</c>: depth-first branch-and-bound on the node relaxation.</summary>
internal sealed class TreeEngine(SolveContext context) : ISearchEngine
{
    private readonly NodeRelaxation relaxation = NodeRelaxation.Rent(context);

    /// <summary>Under a node limit or a gap the result depends on the order of the search, so it stays on one thread.</summary>
    private bool Splits => context.Options is { Threads: > 1, NodeLimit: null, RelativeGap: 0 };

    public double Search(SymbolBox box, Incumbent incumbent)
    {
        var root = new Subtree(box, 0);
        var secondStart = new SecondStart(context, box, incumbent);
        return Splits
            ? new SplitSearch(context, incumbent, secondStart).Run(relaxation, root)
            : new TreeWorker(context, relaxation, incumbent, CheckIn).Search(root);

        void CheckIn(TreeWorker worker)
        {
            secondStart.OfferIfDue(worker);
            if (context.Control.IsReportDue)
                context.Control.Report(incumbent, worker.OpenBound);
        }
    }

    public void Dispose() => relaxation.Dispose();
}
