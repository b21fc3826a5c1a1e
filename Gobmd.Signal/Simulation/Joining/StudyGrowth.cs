using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

/// <summary>Carries counts over to a study with more trials, SNRs or detectors.</summary>
/// <remarks>
/// Growth never brings a point's end forward: more detectors take longer to all reach an error target, and more trials only
/// add checkpoints at the end. So every trial counted so far is one that a fresh run counts too.
/// </remarks>
internal static class StudyGrowth
{
    /// <summary>Why the earlier counts cannot grow into those of these settings and this shard; null if they can.</summary>
    public static string? Obstacle(StudyResult earlier, StudySettings settings, Shard shard)
    {
        List<string> differences = [.. earlier.Settings.Differences(settings, mayGrow: true)];
        if (earlier.Shard != shard)
            differences.Add($"`shard` is {earlier.Shard}, not {shard}");
        return differences.Count == 0 ? null : $"{string.Join("; ", differences)}. Only trials, SNRs and detectors can be added.";
    }

    /// <summary>The counts from which a run starts. Those that a fresh run may not agree with start again.</summary>
    /// <remarks>There must be no <see cref="Obstacle"/>.</remarks>
    public static StudyResult Start(StudySettings settings, Shard shard, StudyResult? earlier, Link link)
    {
        var rule = new StopRule(settings, shard);
        return new(settings, shard,
        [
            .. settings.SnrsDb.Select(snrDb => new PointCounts(
                snrDb, link.NoiseAt(snrDb).Sigma, Array.ConvertAll(SeriesAt(earlier, snrDb, settings), Continued))),
        ]);

        Series Continued(Series series) => series.Total.MustBeMadeAgain
            ? Series.Empty with { Replaced = series.Shown }
            : series with { Checkpoints = Array.FindAll(series.Checkpoints, kept => rule.IsCheckpoint(kept.Trials)) };
    }

    /// <summary>Whether an earlier result, of settings that can grow into the later one's, has counts that that lacks.</summary>
    public static bool WouldLoseCounts(StudyResult earlier, StudyResult later) => earlier.Counts.Any(point =>
        SeriesAt(earlier, point.SnrDb, later.Settings).Zip(SeriesAt(later, point.SnrDb, later.Settings))
            .Any(pair => pair.First.Shown.Worth.CompareTo(pair.Second.Shown.Worth) > 0));

    /// <summary>What a result has at an SNR, for each detector of a study that includes its own.</summary>
    public static Series[] SeriesAt(StudyResult? result, double snrDb, StudySettings study)
    {
        if (result?.Counts.FirstOrDefault(each => each.SnrDb == snrDb) is not PointCounts point)
            return [.. study.Detectors.Select(_ => Series.Empty)];
        bool gainsExact = study.Detectors.Any(detector => detector.Exact && result.Settings.IndexOf(detector.Name) < 0);
        return
        [
            .. from detector in study.Detectors
               let place = result.Settings.IndexOf(detector.Name)
               let series = place < 0 ? Series.Empty : point.Detectors[place]
               select gainsExact && !detector.Bound && series.Total.Compared < series.Trials * study.Plan.VectorsPerTrial
                   ? series with { Total = series.Total with { Uncompared = true } }
                   : series,
        ];
    }
}
