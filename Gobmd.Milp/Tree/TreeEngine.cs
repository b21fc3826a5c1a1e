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
        return SplitSearch<NodeRelaxation>.Search(context, incumbent, box, relaxation, NodeRelaxation.Rent, CreateWorker);

        TreeWorker CreateWorker(NodeRelaxation own, Action<ISubtreeWorker> checkIn) => new(context, own, incumbent, worker =>
        {
            secondStart.OfferIfDue(worker);
            checkIn(worker);
        });
    }

    public void Dispose() => relaxation.Dispose();
}
