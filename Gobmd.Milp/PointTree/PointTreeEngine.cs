using Gobmd.Milp.Hulls;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tree;

namespace Gobmd.Milp.PointTree;

/// <summary>Engine <c>tree</c> off the grid: a node holds a set of points for each user.</summary>
internal sealed class PointTreeEngine(SolveContext context) : ISearchEngine
{
    private readonly HullRelaxation relaxation = HullRelaxation.Rent(context);

    public double Search(SymbolBox box, Incumbent incumbent)
    {
        return context.MaySplit
            ? new SplitSearch<HullRelaxation>(context, incumbent, HullRelaxation.Rent, Worker).Run(relaxation, new(box, 0))
            : Worker(relaxation, Report).Search(new(box, 0));

        PointWorker Worker(HullRelaxation own, Action<ISubtreeWorker> checkIn) => new(context, own, incumbent, checkIn);

        void Report(ISubtreeWorker worker)
        {
            if (context.Control.IsReportDue)
                context.Control.Report(incumbent, worker.OpenBound);
        }
    }

    public void Dispose() => relaxation.Dispose();
}
