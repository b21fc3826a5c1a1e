namespace Gobmd.Signal.Simulation;

internal static class ShardMerge
{
    /// <summary>Each shard comes with the name that messages call it by.</summary>
    public static StudyResult Of((string Name, StudyResult Result)[] parts)
    {
        if (parts.Length == 0 || parts.Any(part => part.Result is null))
            throw Require.Fault($"The list of shards to merge is empty or holds null.");
        RequireOneStudy(parts);
        RequireAllFinished(parts);
        StudyResult first = parts[0].Result;
        return first.Shard == Shard.Whole ? first : new(first.Settings, Shard.Whole, [.. first.Counts.Select(MergePoint)]);

        PointCounts MergePoint(PointCounts point, int index)
        {
            Tally total = StopRule.Checkpoints(first.Settings)
                .Select(trials => parts.Select(part => Share(part, index, trials)).Aggregate((sum, next) => sum + next))
                .First(new StopRule(first.Settings, Shard.Whole).IsFinished);
            return point with { Total = total, Checkpoints = [] };
        }
    }

    private static Tally Share((string Name, StudyResult Result) part, int point, long trials) =>
        part.Result.Counts[point].After(part.Result.Shard.ShareOf(trials))
        ?? throw Require.Fault($"{part.Name} is damaged: it lacks the checkpoint at {trials} trials.");

    private static void RequireOneStudy((string Name, StudyResult Result)[] parts)
    {
        (string firstName, StudyResult first) = parts[0];
        var owners = new Dictionary<Shard, string>();
        foreach ((string name, StudyResult result) in parts)
        {
            if (result.Settings.Differences(first.Settings) is [_, ..] differences)
                throw Require.Fault($"{name} has other settings than {firstName}: {string.Join("; ", differences)}.");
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
        int[] unfinished = [.. parts.Where(part => !part.Result.IsComplete).Select(part => part.Result.Shard.Index).Order()];
        string faults = (missing.Length > 0 ? $" Missing: shard {Ranges(missing)}." : "")
            + (unfinished.Length > 0 ? $" Unfinished: shard {Ranges(unfinished)}." : "");
        if (count == 1 && unfinished.Length > 0)
            throw Require.Fault($"{parts[0].Name} is unfinished. Resume it with the command that started it.");
        if (faults.Length > 0)
            throw Require.Fault($"Not all of the {count} shards are ready.{faults} Run those, then merge again.");
    }

    // Such as 1,4-7, which sbatch --array takes as it is.
    private static string Ranges(int[] rising) => string.Join(",", rising.Index()
        .GroupBy(each => each.Item - each.Index, each => each.Item)
        .Select(run => run.Count() == 1 ? $"{run.First()}" : $"{run.First()}-{run.Last()}"));
}
