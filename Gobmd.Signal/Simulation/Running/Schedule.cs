namespace Gobmd.Signal.Simulation;

/// <summary>Shares out the trials of all points among the threads, and collects their counts. Safe for many threads.</summary>
internal sealed class Schedule
{
    // One batch is detected while the next fills, and a third keeps the workers busy behind a slow trial.
    private const int OpenBatches = 3;

    // A point may reach its error target early, so its batches start at this size and double.
    private const int FirstBatch = 128;

    private readonly StudyResult start;
    private readonly StopRule rule;
    private readonly PointLedger[] ledgers;
    private readonly int? batchTrials;
    private readonly List<TrialBatch> batches = [];
    private readonly List<TrialRun> running = [];
    private readonly object gate = new();
    private bool isStopped;

    /// <param name="start">The counts so far.</param>
    /// <param name="threads">How many workers there are.</param>
    /// <param name="batchTrials">The most trials in a batch; null if there is no batch detector.</param>
    public Schedule(StudyResult start, int threads, int? batchTrials)
    {
        this.start = start;
        this.batchTrials = batchTrials;
        rule = new StopRule(start.Settings, start.Shard);
        ledgers = Array.ConvertAll(start.Counts, point => new PointLedger(point, rule, threads));
    }

    /// <summary>Whether all is counted, or <see cref="Stop"/> was called.</summary>
    public bool IsOver
    {
        get
        {
            lock (gate)
                return isStopped || Array.TrueForAll(ledgers, ledger => ledger.IsFinished);
        }
    }

    public void Stop()
    {
        lock (gate)
        {
            isStopped = true;
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>Waits for a worker's next run; null when it is over.</summary>
    public TrialRun? TakeRun()
    {
        lock (gate)
        {
            while (!IsOver)
            {
                if ((batchTrials is int size ? FromBatch(size) : Behind()?.Take(long.MaxValue)) is TrialRun run)
                {
                    running.Add(run);
                    return run;
                }
                Monitor.Wait(gate);
            }
            return null;
        }
    }

    /// <summary>Takes a run back from a worker.</summary>
    public void Return(TrialRun run)
    {
        lock (gate)
        {
            running.Remove(run);
            if (batchTrials is null)
                run.Ledger.Add(run);
            else
                batches.Exists(batch => batch.TryAdd(run));
            Monitor.PulseAll(gate);
        }
    }

    /// <summary>The oldest batch, once it is full; null if that takes longer than the time, or it is over.</summary>
    public TrialBatch? AwaitBatch(TimeSpan time)
    {
        long deadline = Environment.TickCount64 + (long)time.TotalMilliseconds;
        lock (gate)
        {
            while (!IsOver)
            {
                if (batches is [{ IsFull: true } oldest, ..])
                    return oldest;
                long left = deadline - Environment.TickCount64;
                if (left <= 0)
                    break;
                Monitor.Wait(gate, (int)left);
            }
            return null;
        }
    }

    /// <summary>Takes a batch back when it is scored.</summary>
    public void Return(TrialBatch batch)
    {
        lock (gate)
        {
            batch.Runs.ForEach(batch.Ledger.Add);
            batches.RemoveAll(each => each == batch || each.Ledger.IsFinished);
            Monitor.PulseAll(gate);
        }
    }

    public StudyResult Snapshot()
    {
        lock (gate)
            return new(start.Settings, start.Shard, Array.ConvertAll(ledgers, ledger => ledger.Counts));
    }

    public StudyProgress Estimate(double elapsed)
    {
        lock (gate)
            return StudyProgress.Estimate([.. ledgers.Select(each => (each.Counts, each.Added, each.Seconds))], rule, elapsed);
    }

    /// <summary>The trials in hand on which a detector has spent this long, the slowest first.</summary>
    public SlowTrial[] SlowerThan(TimeSpan patience)
    {
        lock (gate)
            return [.. running.Select(run => run.SlowerThan(patience)).OfType<SlowTrial>().OrderByDescending(slow => slow.Time)];
    }

    // The point that is furthest behind goes first, so an interrupted study has the whole curve.
    private PointLedger? Behind() => ledgers.Where(ledger => ledger.HasWork).MinBy(ledger => ledger.Next);

    private TrialRun? FromBatch(int size)
    {
        if (batches is [.., TrialBatch newest] && newest.Ledger.Next < newest.End)
            return newest.Ledger.Take(newest.End);
        if (batches.Count == OpenBatches || Behind() is not PointLedger ledger)
            return null;
        long length = start.Settings.ErrorTarget is null ? size : Math.Min(size, Math.Max(FirstBatch, ledger.Next));
        batches.Add(new(ledger, Math.Min(ledger.Next + length, rule.MostTrials)));
        return ledger.Take(batches[^1].End);
    }
}
