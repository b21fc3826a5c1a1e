namespace Gobmd.Signal.Simulation;

/// <summary>Joins studies that differ only in their SNRs or detectors, each of which may come in shards.</summary>
internal static class StudyMerge
{
    /// <summary>Each part comes with the name that messages call it by.</summary>
    public static StudyResult Of((string Name, StudyResult Result)[] parts)
    {
        if (parts.Length == 0 || parts.Any(part => part.Result is null))
            throw Require.Fault($"The list of shards to merge is empty or holds null.");
        (string Name, StudyResult Result)[][] groups =
            [.. parts.GroupBy(part => Extent(part.Result.Settings), (_, group) => group.ToArray())];
        foreach ((string Name, StudyResult Result)[] group in groups)
        {
            foreach ((string Name, StudyResult Result) part in group)
                RequireSameSettings(part, group[0]);
            foreach ((string Name, StudyResult Result)[] other in groups.TakeWhile(other => other != group))
                RequireSameSettings(group[0], other[0]);
        }
        (string Name, StudyResult Result)[] studies = Array.ConvertAll(groups, group => (group[0].Name, ShardMerge.Of(group)));
        return studies is [var only] ? only.Result : Join(studies);
    }

    // Adding zero turns -0 into 0.
    private static string Extent(StudySettings settings) =>
        string.Join(' ', settings.SnrsDb.Select(snrDb => snrDb + 0.0).Order()) + '\n'
        + string.Join('\n', settings.Detectors.Select(each => each.Name).Order(StringComparer.Ordinal));

    private static void RequireSameSettings((string Name, StudyResult Result) part, (string Name, StudyResult Result) other)
    {
        if (part.Result.Settings.Differences(other.Result.Settings) is [_, ..] differences)
            throw Require.Fault($"{part.Name} has other settings than {other.Name}: {string.Join("; ", differences)}.");
    }

    private static StudyResult Join((string Name, StudyResult Result)[] studies)
    {
        StudySettings first = studies[0].Result.Settings;
        PointCounts[] points = [.. studies.SelectMany(study => study.Result.Counts).DistinctBy(point => point.SnrDb)];
        if (points.Length > first.SnrsDb.Count)
            points = [.. points.OrderBy(point => point.SnrDb)];
        var settings = new StudySettings(
            first.Plan with { SnrsDb = [.. points.Select(point => point.SnrDb)] }, first.Channels,
            studies.SelectMany(study => study.Result.Settings.Detectors).Distinct());
        return new(settings, Shard.Whole, Array.ConvertAll(points, JoinPoint));

        PointCounts JoinPoint(PointCounts point)
        {
            Series[][] offers = Array.ConvertAll(studies, study => StudyGrowth.SeriesAt(study.Result, point.SnrDb, settings));
            return point with { Detectors = [.. settings.Detectors.Select((detector, d) => Best(detector.Name, d))] };

            Series Best(string detector, int place)
            {
                (string Name, Series Series)[] ranked =
                [
                    .. from each in studies.Zip(offers, (study, offer) => (study.Name, Series: offer[place]))
                       let counts = each.Series.Shown
                       orderby counts.Worth descending, counts.Compared descending, counts.KnownMlErrors is null
                       select each,
                ];
                (string bestName, Series best) = ranked[0];
                if (ranked.FirstOrDefault(each => Contradict(best.Shown, each.Series.Shown)).Name is not string rival)
                    return best;
                string where = FormattableString.Invariant($"{detector} at {point.SnrDb} dB");
                throw Require.Fault($"{bestName} and {rival} have other counts of {where}, so the detector has changed.");
            }
        }
    }

    // A time limit strikes differently from run to run.
    private static bool Contradict(Counts a, Counts b) =>
        a.Worth == b.Worth && a.Limited + b.Limited == 0 && a.BitErrors != b.BitErrors;
}
