using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Simulation;

/// <summary>The Monte-Carlo loop. Worker threads run trials; the calling thread reports and saves.</summary>
internal sealed class StudyRunner
{
    private const double ReportSeconds = 0.25, LongestUnsavedSeconds = 30, LongestWarmUpSeconds = 0.5;

    private readonly Study study;
    private readonly StudyResult start;
    private readonly StudyOptions options;
    private readonly StopRule rule;
    private readonly PointLedger[] ledgers;
    private readonly int threads;
    private readonly object gate = new();
    private ExceptionDispatchInfo? fault;

    public StudyRunner(Study study, StudyResult start, StudyOptions options)
    {
        (this.study, this.start, this.options) = (study, start, options);
        threads = options.Threads ?? Environment.ProcessorCount;
        rule = new StopRule(start.Settings, start.Shard);
        ledgers = Array.ConvertAll(start.Counts, point => new PointLedger(point, rule, threads));
    }

    public StudyResult Run(CancellationToken cancellation)
    {
        options.Save?.Invoke(start);
        if (!start.IsComplete)
            WarmUp(cancellation);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Thread[] workers = [.. Enumerable.Range(0, threads).Select(_ => NewWorker())];
        Array.ForEach(workers, worker => worker.Start());
        try
        {
            Watch(stop.Token);
        }
        finally
        {
            stop.Cancel();
            Array.ForEach(workers, worker => worker.Join());
        }
        StudyResult result = Snapshot();
        options.Save?.Invoke(result);
        fault?.Throw();
        return result;

        Thread NewWorker() => new(() => Work(stop, cancellation)) { IsBackground = true };
    }

    // A detector's first call pays for compiling it, which would swamp its mean time at the first SNR.
    private void WarmUp(CancellationToken cancellation)
    {
        DetectionProblem problem = study.Link.Draw(study.SnrsDb[0], study.Seed, start.Shard.Trial(0)).Problem;
        foreach (IDetector detector in study.Detectors)
        {
            using var brief = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            brief.CancelAfter(TimeSpan.FromSeconds(LongestWarmUpSeconds));
            try
            {
                detector.Detect(problem, brief.Token);
            }
            catch (Exception) when (brief.IsCancellationRequested)
            {
                // Neither the answer nor the lack of one matters.
            }
        }
    }

    // Saves often at first and more rarely later, so that a thousand long jobs do not flood a shared disk.
    private void Watch(CancellationToken stop)
    {
        var clock = Stopwatch.StartNew();
        double nextSave = 0;
        while (!stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(ReportSeconds)))
        {
            StudyResult now = Snapshot();
            double elapsed = clock.Elapsed.TotalSeconds;
            options.Progress?.Report(Estimate(now, elapsed));
            if (elapsed >= nextSave)
            {
                options.Save?.Invoke(now);
                nextSave = elapsed + Math.Min(elapsed / 10, LongestUnsavedSeconds - 2 * ReportSeconds);
            }
        }
    }

    private void Work(CancellationTokenSource stop, CancellationToken cancellation)
    {
        try
        {
            while (Take(stop.Token) is (PointLedger ledger, long first, long count))
                RunTrials(ledger, first, count, stop.Token, cancellation);
        }
        catch (Exception exception) when (!stop.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            fault = ExceptionDispatchInfo.Capture(exception);
        }
        catch (Exception)
        {
            // The trial that was cut short is not counted, and runs again on resuming.
        }
        stop.Cancel();
    }

    private void RunTrials(PointLedger ledger, long first, long count, CancellationToken stop, CancellationToken cancellation)
    {
        Tally run = Tally.Empty(study.Detectors.Count);
        for (long position = first; position < first + count; position++)
            run += Trial.Run(study, ledger.Counts.SnrDb, start.Shard.Trial(position), stop);
        // A detector that watches the caller's own token gives up a moment before the linked one is cancelled.
        cancellation.ThrowIfCancellationRequested();
        lock (gate)
        {
            ledger.Add(first, run);
            Monitor.PulseAll(gate);
        }
    }

    // The point that is furthest behind goes first, so an interrupted study has the whole curve.
    private (PointLedger, long, long)? Take(CancellationToken stop)
    {
        lock (gate)
        {
            while (!stop.IsCancellationRequested && !Array.TrueForAll(ledgers, ledger => ledger.IsFinished))
            {
                if (ledgers.Where(ledger => ledger.HasWork).MinBy(ledger => ledger.Next) is PointLedger behind)
                {
                    (long first, long count) = behind.Take();
                    return (behind, first, count);
                }
                Monitor.Wait(gate, TimeSpan.FromSeconds(ReportSeconds));
            }
            return null;
        }
    }

    private StudyResult Snapshot()
    {
        lock (gate)
            return new(start.Settings, start.Shard, Array.ConvertAll(ledgers, ledger => ledger.Counts));
    }

    // Trials are weighted by their point's mean time, which differs manyfold between SNRs.
    private StudyProgress Estimate(StudyResult now, double elapsed)
    {
        double done = 0, doneNow = 0, left = 0;
        long trials = now.Counts.Sum(point => point.Total.Trials);
        double meanCost = now.Counts.Sum(point => point.Total.Seconds) / Math.Max(trials, 1);
        foreach ((PointCounts point, PointCounts before) in now.Counts.Zip(start.Counts))
        {
            Tally total = point.Total;
            double cost = (total.Trials > 0 ? total.Seconds / total.Trials : meanCost) + 1e-9;
            done += cost * total.Trials;
            doneNow += cost * (total.Trials - before.Total.Trials);
            left += cost * (rule.ExpectedTrials(total) - total.Trials);
        }
        return new()
        {
            Trials = trials,
            Fraction = left > 0 ? done / (done + left) : 1,
            Remaining = doneNow > 0 ? TimeSpan.FromSeconds(Math.Min(elapsed * left / doneNow, 1e10)) : null,
        };
    }
}
