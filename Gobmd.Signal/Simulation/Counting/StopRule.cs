namespace Gobmd.Signal.Simulation;

/// <summary>When an SNR point ends.</summary>
/// <remarks>
/// The error count is checked only at fixed trial numbers, the checkpoints, so the end does not depend on timing. A shard
/// cannot see the others' errors: it goes on until its own suffice, and keeps its counts at each checkpoint. A merge can
/// then go back to the checkpoint at which a single run would have stopped. Checkpoints are spaced geometrically, so a
/// billion trials have 81.
/// </remarks>
internal sealed class StopRule
{
    private static readonly int[] Decade = [10, 12, 16, 20, 25, 32, 40, 50, 63, 80];

    private readonly long? errors;
    private readonly long[] ownCheckpoints;

    public StopRule(StudySettings settings, Shard shard)
    {
        errors = settings.ErrorTarget;
        ownCheckpoints = [.. Checkpoints(settings).Select(shard.ShareOf)];
        KeepsCheckpoints = errors is not null && shard.Count > 1;
    }

    public bool KeepsCheckpoints { get; }

    /// <summary>The most trials that this shard runs at a point.</summary>
    public long MostTrials => ownCheckpoints[^1];

    /// <summary>The trial counts at which the whole study may stop, rising to its limit.</summary>
    public static IEnumerable<long> Checkpoints(StudySettings settings)
    {
        for (long scale = 1; settings.ErrorTarget is not null && scale < settings.Trials; scale *= 10)
        {
            foreach (int step in Decade.Where(step => step * scale < settings.Trials))
                yield return step * scale;
        }
        yield return settings.Trials;
    }

    public long CheckpointAfter(long trials) => Array.Find(ownCheckpoints, checkpoint => checkpoint > trials);

    public bool IsCheckpoint(long trials) => Array.BinarySearch(ownCheckpoints, trials) >= 0;

    public bool IsFinished(PointCounts point) =>
        Array.TrueForAll(point.Detectors, series => series.Trials == point.Detectors[0].Trials && IsFinished(series.Total));

    /// <summary>Whether a study of this detector alone could end here.</summary>
    public bool IsFinished(Counts counts) =>
        counts.Trials == MostTrials || (counts.TargetErrors >= errors && IsCheckpoint(counts.Trials));

    /// <summary>The trial count at which the point is likely to end. Without any error, that is only a lower estimate.</summary>
    public long ExpectedTrials(PointCounts point)
    {
        if (IsFinished(point))
            return point.Trials;
        double needed = errors is long wanted
            ? point.Detectors.Max(series => (series.Trials + 1.0) * wanted / (series.Total.TargetErrors + 0.5))
            : MostTrials;
        needed = Math.Max(needed, point.MostTrials);
        return needed < MostTrials ? CheckpointAfter((long)needed) : MostTrials;
    }
}
