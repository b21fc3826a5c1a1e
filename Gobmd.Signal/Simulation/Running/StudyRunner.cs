using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// The Monte-Carlo loop. Worker threads run trials; the calling thread runs batch detectors, reports and saves. It uses plain
/// threads and no timer, since the thread pool does not survive a fork of the host process.
/// </summary>
internal sealed class StudyRunner
{
    private const double ReportSeconds = 0.25, LongestUnsavedSeconds = 30, LongestWarmUpSeconds = 0.5;
    private const int DefaultBatch = 1024, DefaultBatchBytes = 64 << 20, MostWidebandBatchBytes = 512 << 20;

    private readonly Study study;
    private readonly CodedLink? coded;
    private readonly StudyResult start;
    private readonly StudyOptions options;
    private readonly Schedule schedule;
    private readonly int threads;
    private readonly int? batchSize;
    private ExceptionDispatchInfo? fault;
    private bool hasAdvised;

    public StudyRunner(Study study, StudyResult start, StudyOptions options)
    {
        this.study = study;
        this.start = start;
        this.options = options;
        coded = study.Code is null ? null : new CodedLink(study.Link, study.Code, study.BlockLength, study.Iterations);
        threads = options.Threads ?? Environment.ProcessorCount;
        if (study.Detectors.Any(detector => detector is IBatchDetector))
            batchSize = BatchSize(study.Link.Shape, options.BatchSize);
        schedule = new Schedule(start, threads, batchSize is int size ? Math.Max(1, size / study.VectorsPerTrial) : null);
    }

    public StudyResult Run(CancellationToken cancellation)
    {
        options.Save?.Invoke(start);
        options.Started?.Invoke(start);
        if (!start.IsComplete)
            WarmUp(cancellation);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using CancellationTokenRegistration stopping = stop.Token.Register(schedule.Stop);
        Thread[] workers = [.. Enumerable.Range(0, threads).Select(_ => Started(() => UntilOver(Work)))];
        UntilOver(Watch);
        Array.ForEach(workers, worker => worker.Join());
        StudyResult result = schedule.Snapshot();
        options.Save?.Invoke(result);
        fault?.Throw();
        return result;

        // The trials that are cut short are not counted, and run again on resuming.
        void UntilOver(Action<CancellationToken, CancellationToken> loop)
        {
            try
            {
                loop(stop.Token, cancellation);
            }
            catch (Exception exception)
            {
                if (!stop.IsCancellationRequested && !cancellation.IsCancellationRequested)
                    Interlocked.CompareExchange(ref fault, ExceptionDispatchInfo.Capture(exception), null);
            }
            stop.Cancel();
        }
    }

    // A wideband problem can take megabytes, and the detector is likely to make a copy of it.
    private static int BatchSize(LinkShape shape, int? asked)
    {
        long bytes = shape.IsWideband ? 2 * shape.ChannelBytes + shape.SampleBytes : shape.ChannelBytes;
        if (asked is not int size)
            return (int)Math.Clamp(DefaultBatchBytes / bytes, 1, DefaultBatch);
        return shape.IsWideband ? (int)Math.Clamp(MostWidebandBatchBytes / bytes, 1, size) : size;
    }

    private static Thread Started(ThreadStart work)
    {
        var thread = new Thread(work) { IsBackground = true };
        thread.Start();
        return thread;
    }

    // A detector's first call pays for compiling it, which would swamp its mean time at the first SNR.
    private void WarmUp(CancellationToken cancellation)
    {
        Transmission sample = study.Link.Draw(study.SnrsDb[0], study.Seed, start.Shard.Trial(0));
        foreach (IDetector detector in study.Detectors.Where(detector => detector is not IBatchDetector))
        {
            using var brief = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
            Thread thread = Started(() =>
            {
                try
                {
                    if (detector is IBound bound)
                        bound.Decide(sample.Problem, sample.Sent, known: null, brief.Token);
                    else if (coded is null)
                        detector.Detect(sample.Problem, brief.Token);
                    else
                        detector.DetectSoft(sample.Problem, brief.Token);
                }
                catch (Exception)
                {
                    // Neither the answer nor the lack of one matters: a fault comes again in a real trial.
                }
            });
            if (!thread.Join(TimeSpan.FromSeconds(LongestWarmUpSeconds)))
                brief.Cancel();
            thread.Join();
        }
    }

    // A detector that watches the caller's own token gives up a moment before the linked one is cancelled.
    private void Work(CancellationToken stop, CancellationToken cancellation)
    {
        while (schedule.TakeRun() is TrialRun run)
        {
            run.Detect(study, coded, start.Shard, hold: batchSize is not null, stop);
            cancellation.ThrowIfCancellationRequested();
            schedule.Return(run);
        }
    }

    private void Report(double elapsed)
    {
        SlowTrial[] slow = schedule.SlowerThan(options.Patience);
        string? advice = hasAdvised ? null : slow.Select(trial => trial.Advice).FirstOrDefault(text => text is not null);
        hasAdvised |= advice is not null;
        options.Progress?.Report(schedule.Estimate(elapsed) with { Slowest = slow.FirstOrDefault(), Advice = advice });
    }

    // Saves often at first and more rarely later, so that a thousand long jobs do not flood a shared disk.
    private void Watch(CancellationToken stop, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        double nextReport = ReportSeconds, nextSave = 0;
        while (!schedule.IsOver)
        {
            if (schedule.AwaitBatch(TimeSpan.FromSeconds(nextReport + 0.001) - clock.Elapsed) is TrialBatch batch)
            {
                batch.Finish(study, batchSize!.Value, stop);
                cancellation.ThrowIfCancellationRequested();
                schedule.Return(batch);
            }
            double elapsed = clock.Elapsed.TotalSeconds;
            if (elapsed < nextReport)
                continue;
            nextReport = elapsed + ReportSeconds;
            Report(elapsed);
            if (elapsed >= nextSave)
            {
                options.Save?.Invoke(schedule.Snapshot());
                nextSave = elapsed + Math.Min(elapsed / 10, LongestUnsavedSeconds - 2 * ReportSeconds);
            }
        }
    }
}
