namespace Gobmd.Signal.Simulation;

/// <summary>
/// Hands out the trials of one SNR point in runs and adds their counts up in order, so that each detector's total always
/// covers an unbroken first part of the trials. Its owner locks around it.
/// </summary>
internal sealed class PointLedger(PointCounts start, StopRule rule, int threads)
{
    // A run this long makes locking cheap, and loses little when the process is killed.
    private const double RunSeconds = 0.01;
    private const int LongestRun = 1000;

    // Bounds the memory taken while one slow trial holds up the total.
    private const int WaitingRunsPerThread = 2048;

    private readonly PointCounts start = start;
    private readonly Dictionary<long, TrialRun> waiting = [];

    public PointCounts Counts { get; private set; } = start;

    /// <summary>The trials added since the start.</summary>
    public long Added { get; private set; }

    /// <summary>The seconds that they took, over all threads.</summary>
    public double Seconds { get; private set; }

    /// <summary>The position of the first trial that has not been handed out.</summary>
    public long Next { get; private set; } = start.Trials;

    public bool IsFinished { get; private set; } = rule.IsFinished(start);

    public bool HasWork => !IsFinished && Next < rule.MostTrials && waiting.Count < WaitingRunsPerThread * threads;

    /// <summary>
    /// The next run of trials. None crosses <paramref name="end"/>, a checkpoint, or the trial at which a detector joins in.
    /// </summary>
    public TrialRun Take(long end)
    {
        double affordable = Math.Min(Added, RunSeconds * Added / (Seconds + 1e-9));
        long first = Next;
        Next = Math.Min(first + (long)Math.Clamp(affordable, 1, LongestRun), Math.Min(end, rule.CheckpointAfter(first)));
        foreach (Series ahead in start.Detectors.Where(series => series.Trials > first))
            Next = Math.Min(Next, ahead.Trials);
        return new(this, start, first, (int)(Next - first));
    }

    public void Add(TrialRun run)
    {
        waiting[run.First] = run;
        while (!IsFinished && waiting.Remove(Counts.Trials, out TrialRun? next))
        {
            Counts = Counts with { Detectors = [.. Counts.Detectors.Zip(next.Sums, Extended)] };
            Added += next.Count;
            Seconds += next.Seconds;
            IsFinished = rule.IsFinished(Counts);
            if (IsFinished)
                Counts = Counts with { Detectors = [.. Counts.Detectors.Select(series => series with { Replaced = null })] };
        }
    }

    private Series Extended(Series series, Counts? run)
    {
        if (run is null)
            return series;
        Counts total = series.Total + run;
        bool keep = rule.KeepsCheckpoints && rule.IsCheckpoint(total.Trials);
        return series with { Total = total, Checkpoints = keep ? [.. series.Checkpoints, total] : series.Checkpoints };
    }
}
