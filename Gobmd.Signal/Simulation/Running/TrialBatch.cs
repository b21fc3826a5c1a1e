using System.Diagnostics;
using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Simulation;

/// <summary>The runs of one point whose problems the batch detectors get in one call.</summary>
internal sealed class TrialBatch(PointLedger ledger, long end)
{
    private readonly long first = ledger.Next;

    public PointLedger Ledger => ledger;

    /// <summary>The position after its last trial.</summary>
    public long End => end;

    /// <summary>Those that the other detectors are done with.</summary>
    public List<TrialRun> Runs { get; } = [];

    private long Gathered { get; set; }

    public bool IsFull => Gathered == end - first;

    /// <summary>Whether the run was one of its own.</summary>
    public bool TryAdd(TrialRun run)
    {
        if (run.Ledger != ledger || run.First < first || run.First >= end)
            return false;
        Runs.Add(run);
        Gathered += run.Count;
        return true;
    }

    /// <summary>Runs the batch detectors, and scores every trial.</summary>
    public void Finish(Study study, int size, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp();
        Trial[] trials = [.. Runs.OrderBy(run => run.First).SelectMany(run => run.Held)];
        foreach ((int place, IDetector detector) in study.Detectors.Index())
        {
            if (detector is IBatchDetector batched && Array.FindAll(trials, trial => trial.Needs(place)) is [_, ..] needing)
                Detect(batched, place, needing, size, cancellation);
        }
        Runs.ForEach(run => run.ScoreHeld());
        Runs[0].Seconds += Stopwatch.GetElapsedTime(began).TotalSeconds;
    }

    private static void Detect(IBatchDetector detector, int place, Trial[] trials, int size, CancellationToken cancellation)
    {
        IEnumerable<(Trial Trial, int Time, DetectionProblem Problem)> all =
            trials.SelectMany(trial => trial.Problems.Select((problem, time) => (trial, time, problem)));
        foreach ((Trial Trial, int Time, DetectionProblem Problem)[] chunk in all.Chunk(size))
        {
            DetectionProblem[] problems = Array.ConvertAll(chunk, each => each.Problem);
            long began = Stopwatch.GetTimestamp();
            IReadOnlyList<Detection>? given = detector.DetectBatch(problems, trials[0].WantsLlr, cancellation);
            double seconds = Stopwatch.GetElapsedTime(began).TotalSeconds / problems.Length;
            cancellation.ThrowIfCancellationRequested();
            if (given?.Count != problems.Length)
            {
                throw new InvalidOperationException(
                    $"{detector.Name} returned {given?.Count ?? 0} answers for a batch of {problems.Length} problems.");
            }
            for (int k = 0; k < chunk.Length; k++)
                chunk[k].Trial.Record(place, chunk[k].Time, problems[k], given[k], seconds);
        }
    }
}
