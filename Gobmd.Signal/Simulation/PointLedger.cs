namespace Gobmd.Signal.Simulation;

/// <summary>
/// Hands out the trials of one SNR point in runs and adds their counts up in order, so that the total always covers an
/// unbroken first part of the trials. Its owner locks around it.
/// </summary>
internal sealed class PointLedger(PointCounts start, StopRule rule, int threads)
{
    // A run this long makes locking cheap, and loses little when the process is killed.
    private const double RunSeconds = 0.01;
    private const int LongestRun = 1000;

    // Bounds the memory taken while one slow trial holds up the total.
    private const int WaitingRunsPerThread = 2048;

    private readonly Dictionary<long, Tally> waiting = [];

    public PointCounts Counts { get; private set; } = start;

    /// <summary>The position of the first trial that has not been handed out.</summary>
    public long Next { get; private set; } = start.Total.Trials;

    public bool IsFinished { get; private set; } = rule.IsFinished(start.Total);

    public bool HasWork => !IsFinished && Next < rule.MostTrials && waiting.Count < WaitingRunsPerThread * threads;

    /// <summary>The next run of trials. None crosses a checkpoint.</summary>
    public (long First, long Count) Take()
    {
        Tally total = Counts.Total;
        double affordable = Math.Min(total.Trials, RunSeconds * total.Trials / (total.Seconds + 1e-9));
        long first = Next;
        Next = Math.Min(first + (long)Math.Clamp(affordable, 1, LongestRun), rule.CheckpointAfter(first));
        return (first, Next - first);
    }

    public void Add(long first, Tally run)
    {
        waiting[first] = run;
        while (!IsFinished && waiting.Remove(Counts.Total.Trials, out Tally? next))
        {
            Tally total = Counts.Total + next;
            bool keep = rule.KeepsCheckpoints && rule.IsCheckpoint(total.Trials);
            Counts = Counts with { Total = total, Checkpoints = keep ? [.. Counts.Checkpoints, total] : Counts.Checkpoints };
            IsFinished = rule.IsFinished(total);
        }
    }
}
