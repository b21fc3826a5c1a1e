using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Sums parts, within the limits of a solve. Disposing keeps its memory for the thread's next problem of the same size.
/// </summary>
internal abstract class PartSearch(int rows, int columns) : IDisposable
{
    private Incumbent hard = null!;
    private Shape shape;

    protected ScaledProblem Scaled { get; } = new(rows, columns);

    protected SearchControl Control { get; private set; } = null!;

    protected Alphabet Alphabet { get; private set; } = null!;

    /// <summary>The best vector.</summary>
    protected int[] Decision => hard.Symbols;

    public static PartSearch Rent(SolveContext context, Incumbent hard)
    {
        PartSearch search = Spare<PartSearch>.Take(ShapeFor(context)) ?? Lanes.Widest switch
        {
            16 => Create<Lanes512>(context),
            8 => Create<Lanes256>(context),
            _ => Create<Lanes128>(context),
        };
        search.Begin(context, hard);
        return search;
    }

    /// <summary>Takes on a problem of the size given at construction.</summary>
    public void Begin(SolveContext context, Incumbent best)
    {
        Control = context.Control;
        hard = best;
        Alphabet = context.Problem.Alphabet;
        shape = ShapeFor(context);
        Scaled.Load(context.Problem);
        Load(context.Problem);
    }

    /// <summary>Searches a part to its cutoff. If a limit strikes, the part stays as it was and the answer is false.</summary>
    public bool Run(Part part)
    {
        long before = Control.Nodes;
        bool isComplete = Sum(part);
        if (isComplete)
            part.Searched(Control.Nodes - before);
        return isComplete;
    }

    public void Dispose()
    {
        Control = null!;
        hard = null!;
        Load(null);
        Spare<PartSearch>.Keep(this, shape);
    }

    /// <summary>Fills in the part's masses, unless a limit strikes.</summary>
    protected abstract bool Sum(Part part);

    /// <summary>Takes on a problem, or lets go of it.</summary>
    protected abstract void Load(DetectionProblem? problem);

    /// <summary>Counts as many of these nodes as the limits allow, and says how many that is.</summary>
    [MethodImpl(Compile.Hot)]
    protected int TakeNodes(int wanted)
    {
        if (Control.MustStop())
            return 0;
        if (Control.IsReportDue)
            Control.Report(hard, 0);
        int allowed = (int)Math.Min(wanted, Control.NodesLeft);
        Control.CountNodes(allowed);
        return allowed;
    }

    private static Shape ShapeFor(SolveContext context)
    {
        int kind = 2 * context.Problem.Alphabet.Size + context.Problem.Alphabet.Dimensions;
        return Shape.Of(context.Problem) with { Variant = Enumerates(context) ? -kind : kind };
    }

    private static bool Enumerates(SolveContext context) => context.Options.Engine == MlEngine.Exhaustive;

    private static PartSearch Create<T>(SolveContext context)
        where T : struct, ILanes<T>
    {
        (Channel channel, int levels) = (context.Problem.Channel, context.Problem.Alphabet.Size);
        if (Enumerates(context))
            return new EnumeratedSum<T>(channel.Rows, channel.Columns, context.Problem.SymbolCount, levels);
        return context.Problem.Alphabet.IsGrid
            ? new BoundedSum<T>(channel.Rows, channel.Columns, levels)
            : new PointSum<T>(channel.Rows, channel.Columns, levels);
    }
}
