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
        if (Splits)
            return new SplitSearch(context, incumbent).Run(relaxation, root);
        return new TreeWorker(context, relaxation, incumbent, context.Options.Progress is null ? null : Report).Search(root);

        void Report(TreeWorker searching)
        {
            if (context.Control.IsReportDue)
                context.Control.Report(incumbent, searching.OpenBound);
        }
    }

    public void Dispose() => relaxation.Dispose();
}
