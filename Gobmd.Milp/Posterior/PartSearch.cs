using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Sums parts, within the limits of a solve. Disposing keeps its memory for the thread's next problem of the same size.
/// </summary>
internal abstract class PartSearch(int rows, int columns, int levels) : IDisposable
{
    [ThreadStatic]
    private static PartSearch? spare;

    private SearchControl control = null!;
    private Incumbent hard = null!;
    private MlEngine engine;

    protected ScaledProblem Scaled { get; } = new(rows, columns);

    protected int Levels => levels;

    /// <summary>The best vector.</summary>
    protected int[] Decision => hard.Symbols;

    public static PartSearch Rent(SolveContext context, Incumbent hard)
    {
        DetectionProblem problem = context.Problem;
        PartSearch search = spare is { } kept && kept.engine == context.Options.Engine && kept.Levels == problem.Modulation.Levels
            && kept.Scaled.Rows == problem.Channel.Rows && kept.Scaled.Columns == problem.Channel.Columns ? kept
            : Lanes.Widest == 16 ? Create<Lanes512>(context)
            : Lanes.Widest == 8 ? Create<Lanes256>(context)
            : Create<Lanes128>(context);
        spare = null;
        search.Begin(context, hard);
        return search;
    }

    /// <summary>Takes on a problem of the size given at construction.</summary>
    public void Begin(SolveContext context, Incumbent best)
    {
        (control, hard, engine) = (context.Control, best, context.Options.Engine);
        Scaled.Load(context.Problem);
        Load(context.Problem);
    }

    /// <summary>Searches a part to its cutoff. If a limit strikes, the part stays as it was and the answer is false.</summary>
    public bool Run(Part part)
    {
        long before = control.Nodes;
        bool isComplete = Sum(part);
        if (isComplete)
            part.Searched(control.Nodes - before);
        return isComplete;
    }

    public void Dispose()
    {
        (control, hard) = (null!, null!);
        Load(null);
        if (Scaled.IsWorthKeeping)
            spare = this;
    }

    /// <summary>Fills in the part's masses, unless a limit strikes.</summary>
    protected abstract bool Sum(Part part);

    /// <summary>Takes on a problem, or lets go of it.</summary>
    protected abstract void Load(DetectionProblem? problem);

    /// <summary>Counts as many of these nodes as the limits allow, and says how many that is.</summary>
    [MethodImpl(Compile.Hot)]
    protected int TakeNodes(int wanted)
    {
        if (control.MustStop())
            return 0;
        if (control.IsReportDue)
            control.Report(hard, 0);
        int allowed = (int)Math.Min(wanted, control.NodesLeft);
        control.CountNodes(allowed);
        return allowed;
    }

    private static PartSearch Create<T>(SolveContext context)
        where T : struct, ILanes<T>
    {
        (Channel channel, int levels) = (context.Problem.Channel, context.Problem.Modulation.Levels);
        return context.Options.Engine == MlEngine.Exhaustive
            ? new EnumeratedSum<T>(channel.Rows, channel.Columns, levels)
            : new BoundedSum<T>(channel.Rows, channel.Columns, levels);
    }
}
