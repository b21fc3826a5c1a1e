using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Tree;

/// <summary>Engine <c>tree</c>: depth-first branch-and-bound on the node relaxation.</summary>
internal sealed class TreeEngine(SolveContext context) : ISearchEngine
{
    private readonly NodeRelaxation relaxation = NodeRelaxation.Rent(context);

    public double Search(SymbolBox box, Incumbent incumbent)
    {
        var secondStart = new SecondStart(context, box, incumbent);
        return context.MaySplit
            ? SearchOnThreads(box, incumbent, secondStart)
            : new TreeWorker(context, relaxation, incumbent, CheckIn).Search(new(box, 0));

        void CheckIn(TreeWorker worker)
        {
            secondStart.OfferIfDue(worker);
            if (context.Control.IsReportDue)
                context.Control.Report(incumbent, worker.OpenBound);
        }
    }

    public void Dispose() => relaxation.Dispose();

    private double SearchOnThreads(SymbolBox box, Incumbent incumbent, SecondStart secondStart)
    {
        return new SplitSearch<NodeRelaxation>(context, incumbent, NodeRelaxation.Rent, Worker).Run(relaxation, new(box, 0));

        TreeWorker Worker(NodeRelaxation own, Action<ISubtreeWorker> checkIn) => new(context, own, incumbent, worker =>
        {
            secondStart.OfferIfDue(worker);
            checkIn(worker);
        });
    }
}
