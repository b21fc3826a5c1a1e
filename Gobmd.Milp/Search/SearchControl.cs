using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gobmd.Milp.Search;

/// <summary>The limits, cancellation, progress and counters of one solve, shared by all its threads and searches.</summary>
internal sealed class SearchControl(MlOptions options, CancellationToken cancellation)
{
    private static readonly TimeSpan ProgressInterval = TimeSpan.FromSeconds(0.25);

    private readonly long start = Stopwatch.GetTimestamp();
    private readonly long nodeLimit = options.NodeLimit ?? long.MaxValue;
    private readonly bool hasTimeLimit = options.TimeLimit is not null;
    private long nodes;
    private TimeSpan nextReport = ProgressInterval;
    private volatile MlStatus stop = MlStatus.Optimal;

    /// <summary>The limit that was met, if any.</summary>
    public MlStatus? StopReason => stop == MlStatus.Optimal ? null : stop;

    public long Nodes => Volatile.Read(ref nodes);

    /// <summary>How many more nodes the limit allows.</summary>
    public long NodesLeft => Math.Max(0, nodeLimit - Nodes);

    /// <summary>Distinct tangents that were added after the zero-forcing ones.</summary>
    public long Cuts { get; set; }

    /// <summary>Those of them that were added at integer points.</summary>
    public long LazyCuts { get; set; }

    /// <summary>Distinct tangents in all.</summary>
    public long Tangents { get; set; }

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(start);

    public TimeSpan? TimeLeft => options.TimeLimit - Elapsed;

    /// <summary>How long before the time limit a search counts as out of time.</summary>
    public TimeSpan Reserve { get; set; }

    public CancellationToken Cancellation => cancellation;

    public bool IsReportDue => options.Progress is not null && Elapsed >= nextReport;

    /// <summary>The hard decision's objective and bound, once the searches that remain are only for its LLRs.</summary>
    public (double Objective, double Bound)? Settled { get; set; }

    public void CountNodes(long count) => Interlocked.Add(ref nodes, count);

    /// <summary>Whether time is up or the caller has cancelled. Once true, it stays true.</summary>
    [MethodImpl(Compile.Inline)]
    public bool IsInterrupted()
    {
        if (stop == MlStatus.Optimal && cancellation.IsCancellationRequested)
            stop = MlStatus.Cancelled;
        else if (hasTimeLimit && stop == MlStatus.Optimal && Elapsed >= options.TimeLimit - Reserve)
            stop = MlStatus.TimeLimit;
        return stop != MlStatus.Optimal;
    }

    /// <summary>
    /// Whether to stop rather than start another node. <paramref name="uncounted"/> nodes are not yet in <see cref="Nodes"/>.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public bool MustStop(long uncounted = 0)
    {
        if (!IsInterrupted() && nodes + uncounted >= nodeLimit)
            stop = MlStatus.NodeLimit;
        return stop != MlStatus.Optimal;
    }

    /// <summary>Records a stop that was decided elsewhere, unless there is one already.</summary>
    public void Stop(MlStatus reason)
    {
        if (stop == MlStatus.Optimal)
            stop = reason;
    }

    public void Report(Incumbent incumbent, double bound)
    {
        nextReport = Elapsed + ProgressInterval;
        (double objective, bound) = Settled ?? (incumbent.Value, incumbent.Proven(bound).Value);
        options.Progress?.Report(new MlProgress { Objective = objective, LowerBound = bound, Nodes = Nodes, Elapsed = Elapsed });
    }
}
