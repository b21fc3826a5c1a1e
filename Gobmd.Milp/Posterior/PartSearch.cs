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

    private Incumbent hard = null!;
    private MlEngine engine;
    private long granted, unused;

    protected ScaledProblem Scaled { get; } = new(rows, columns);

    protected int Levels => levels;

    protected SearchControl Control { get; private set; } = null!;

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
        (search.Control, search.hard, search.engine) = (context.Control, hard, context.Options.Engine);
        search.Scaled.Load(problem);
        search.Load(problem);
        return search;
    }

    /// <summary>Searches a part to its cutoff. If a limit strikes, the part stays as it was and the answer is false.</summary>
    public bool Run(Part part)
    {
        long before = Control.Nodes;
        bool isComplete = Sum(part);
        Control.CountNodes(granted - unused);
        granted = unused = 0;
        if (isComplete)
            part.Searched(Control.Nodes - before);
        return isComplete;
    }

    public void Dispose()
    {
        (Control, hard) = (null!, null!);
        Load(null);
        if (Scaled.IsWorthKeeping)
            spare = this;
    }

    /// <summary>Fills in the part's masses, unless a limit strikes.</summary>
    protected abstract bool Sum(Part part);

    /// <summary>Takes on a problem, or lets go of it.</summary>
    protected abstract void Load(DetectionProblem? problem);

    /// <summary>Counts a node, unless a limit forbids it.</summary>
    [MethodImpl(Compile.Inline)]
    protected bool TakeNode() => --unused >= 0 || CheckIn();

    private static PartSearch Create<T>(SolveContext context)
        where T : struct, ILanes<T>
    {
        (Channel channel, int levels) = (context.Problem.Channel, context.Problem.Modulation.Levels);
        return context.Options.Engine == MlEngine.Exhaustive
            ? new EnumeratedSum<T>(channel.Rows, channel.Columns, levels)
            : new BoundedSum<T>(channel.Rows, channel.Columns, levels);
    }

    [MethodImpl(Compile.Hot)]
    private bool CheckIn()
    {
        Control.CountNodes(granted);
        granted = unused = 0;
        if (Control.MustStop())
            return false;
        if (Control.IsReportDue)
            Control.Report(hard, 0);
        granted = Math.Min(Control.NodesLeft, 1 + (1 << 18) / (Scaled.PaddedRows * Scaled.Columns));
        unused = granted - 1;
        return true;
    }
}
