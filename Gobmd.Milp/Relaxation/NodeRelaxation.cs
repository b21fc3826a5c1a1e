using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>What is left of a node after <see cref="NodeRelaxation.Tighten"/>.</summary>
internal enum Verdict
{
    /// <summary>No point of it can win.</summary>
    Pruned,

    /// <summary>Only its lower corner can win.</summary>
    Leaf,

    /// <summary>It has a free symbol, and must be split.</summary>
    Open,
}

/// <summary>What an attempt to finish a node left of it, and how many nodes its work counts as.</summary>
internal readonly record struct Finish(Verdict Verdict, long Nodes);

/// <summary>
/// Bounds the tree's nodes by a convex relaxation of f. One thread uses it at a time. Disposing keeps its memory for that
/// thread's next problem of the same size.
/// </summary>
internal abstract class NodeRelaxation : IDisposable
{
    private protected NodeRelaxation(int rows, int columns) => Scaled = new ScaledProblem(rows, columns);

    /// <summary>
    /// Whether every open node gets the curvature bound, worth its price or not. It lasts until the next problem.
    /// </summary>
    public bool ForcesCurvature { get; set; }

    /// <summary>Whether every open node is enumerated if it can be, worth its price or not. It lasts as long.</summary>
    public bool ForcesEnumeration { get; set; }

    private protected ScaledProblem Scaled { get; }

    public static NodeRelaxation Rent(SolveContext context)
    {
        var shape = Shape.Of(context.Problem);
        NodeRelaxation relaxation = Spare<NodeRelaxation>.Take(shape) ?? Lanes.Widest switch
        {
            16 => new NewtonRelaxation<Lanes512>(shape.Rows, shape.Columns),
            8 => new NewtonRelaxation<Lanes256>(shape.Rows, shape.Columns),
            _ => new NewtonRelaxation<Lanes128>(shape.Rows, shape.Columns),
        };
        relaxation.Load(context);
        return relaxation;
    }

    public void Dispose()
    {
        Unload();
        Spare<NodeRelaxation>.Keep(this, Scaled.Shape);
    }

    /// <summary>The one node of that depth.</summary>
    public abstract Node NodeAt(int depth);

    /// <summary>Makes the node of that depth stand for a box, from scratch.</summary>
    public abstract Node Start(SymbolBox box, int depth = 0);

    /// <summary>Raises the node's bound, and takes amplitudes that cannot win out of its box.</summary>
    public abstract Verdict Tighten(Node node, Incumbent incumbent);

    /// <summary>
    /// Offers every point of an open node that can win, if that is forecast to be quicker than splitting it. The work stops at
    /// about that of <paramref name="mostNodes"/> nodes.
    /// </summary>
    public abstract Finish Enumerate(Node node, Incumbent incumbent, long mostNodes);

    /// <summary>How to split an open node.</summary>
    public abstract Branching Branch(Node node, Incumbent incumbent);

    /// <summary>Offers a good point near a node's z.</summary>
    public abstract void OfferRounded(Node node, Incumbent incumbent);

    /// <summary>Takes on a problem of the size given at construction.</summary>
    public abstract void Load(SolveContext context);

    /// <summary>Lets go of the caller's problem and options.</summary>
    private protected abstract void Unload();
}
