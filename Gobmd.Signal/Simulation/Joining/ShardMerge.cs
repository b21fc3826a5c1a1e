namespace Gobmd.Signal.Simulation;

/// <summary>Adds up the shards of one study.</summary>
internal static class ShardMerge
{
    /// <summary>
    /// Each shard comes with the name that messages call it by. All have the same settings, in any order of SNRs and detectors.
    /// </summary>
    public static StudyResult Of((string Name, StudyResult Result)[] parts)
    {
        RequireOneSplit(parts);
        RequireAllFinished(parts);
        StudyResult first = parts[0].Result;
        if (first.Shard == Shard.Whole)
            return first;
        var rule = new StopRule(first.Settings, Shard.Whole);
        return new(first.Settings, Shard.Whole, Array.ConvertAll(first.Counts, MergePoint));

        PointCounts MergePoint(PointCounts point)
        {
            Series[][] shares = Array.ConvertAll(parts, part => StudyGrowth.SeriesAt(part.Result, point.SnrDb, first.Settings));
            RequireAllOrNoneOutdated(parts, shares, point.SnrDb);
            return StopRule.Checkpoints(first.Settings)
                .Select(trials => point with { Detectors = [.. point.Detectors.Select((_, d) => Sum(d, trials))] })
                .First(rule.IsFinished);

            Series Sum(int detector, long trials) => new(parts.Zip(shares, (part, share) =>
                share[detector].After(part.Result.Shard.ShareOf(trials))
                ?? throw Require.Fault($"{part.Name} is damaged: it lacks the checkpoint at {trials} trials."))
                .Aggregate((sum, next) => sum + next), []);
        }
    }

    private static void RequireAllOrNoneOutdated((string Name, StudyResult Result)[] parts, Series[][] shares, double snrDb)
    {
        ILookup<bool, int> byOutdated = parts.Zip(shares).Where(each => each.Second[0].Trials > 0)
            .ToLookup(each => each.Second[0].Total.Outdated, each => each.First.Result.Shard.Index);
        if (byOutdated.Count < 2)
            return;
        string old = $"{StudyWarnings.Outdated([snrDb])} That is shard {Ranges([.. byOutdated[true].Order()])}";
        throw Require.Fault($"{old}; the others have corrected counts. Run those again, then merge again.");
    }

    private static void RequireOneSplit((string Name, StudyResult Result)[] parts)
    {
        (string firstName, StudyResult first) = parts[0];
        var owners = new Dictionary<Shard, string>();
        foreach ((string name, StudyResult result) in parts)
        {
            if (result.Shard.Count != first.Shard.Count)
                throw Require.Fault($"{firstName} is shard {first.Shard} and {name} is {result.Shard}: their splits overlap.");
            if (!owners.TryAdd(result.Shard, name))
                throw Require.Fault($"{owners[result.Shard]} and {name} overlap: both are shard {result.Shard}.");
        }
    }

    private static void RequireAllFinished((string Name, StudyResult Result)[] parts)
    {
        int count = parts[0].Result.Shard.Count;
        int[] missing = [.. Enumerable.Range(0, count).Except(parts.Select(part => part.Result.Shard.Index))];
        int[] unfinished = [.. parts.Where(part => !IsReady(part.Result)).Select(part => part.Result.Shard.Index).Order()];
        string faults = (missing.Length > 0 ? $" Missing: shard {Ranges(missing)}." : "")
            + (unfinished.Length > 0 ? $" Unfinished: shard {Ranges(unfinished)}." : "");
        if (count == 1 && unfinished.Length > 0)
            throw Require.Fault($"{parts[0].Name} is unfinished. Resume it with the command that started it.");
        if (faults.Length > 0)
        {
            string study = $"the {count} shards of the study in {parts[0].Name}";
            throw Require.Fault($"Not all of {study} are ready.{faults} Run those, then merge again.");
        }
    }

    // A whole study that was joined from others may have gaps, and detectors that stopped at different trial counts.
    private static bool IsReady(StudyResult result)
    {
        var rule = new StopRule(result.Settings, result.Shard);
        Counts[] begun =
            [.. result.Counts.SelectMany(point => point.Detectors, (_, series) => series.Shown).Where(each => each.Trials > 0)];
        bool hasOnlyGaps = result.Shard == Shard.Whole && begun.Length > 0 && begun.All(rule.IsFinished);
        return result.IsComplete || hasOnlyGaps;
    }

    // Such as 1,4-7, which sbatch --array takes as it is.
    private static string Ranges(int[] rising) => string.Join(",", rising.Index()
        .GroupBy(each => each.Item - each.Index, each => each.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}"));
}
