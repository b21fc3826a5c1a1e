using Gobmd.Milp.Hulls;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tree;

namespace Gobmd.Milp.PointTree;

/// <summary>Engine <c>tree</c> off the grid: a node holds a set of points for each user.</summary>
internal sealed class PointTreeEngine(SolveContext context) : ISearchEngine
{
    private readonly HullRelaxation relaxation = HullRelaxation.Rent(context);

    public double Search(SymbolBox box, Incumbent incumbent) => SplitSearch<HullRelaxation>.Search(
        context, incumbent, box, relaxation, HullRelaxation.Rent,
        (own, checkIn) => new PointWorker(context, own, incumbent, checkIn));

    public void Dispose() => relaxation.Dispose();
}
