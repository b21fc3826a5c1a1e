using System.Text.Json;
using System.Text.Json.Serialization;

namespace Gobmd.Signal.Simulation;

/// <summary>The stored form of a <see cref="StudyResult"/>. The names of these records' members are the file's keys.</summary>
internal sealed record ResultFile(string Format, int Version, StudySettings Settings, Shard Shard, StoredPoint[] Points)
{
    private const string FormatName = "gobmd-study";
    private const int CurrentVersion = 3;

    public static string Write(StudyResult result) => JsonSerializer.Serialize(
        new ResultFile(FormatName, CurrentVersion, result.Settings, result.Shard, [.. result.Counts.Select(StoredPoint.Of)]),
        ResultFileJson.Default.ResultFile);

    public static StudyResult Read(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            RequireKnownVersion(document.RootElement);
            ResultFile file = document.Deserialize(ResultFileJson.Default.ResultFile)!;
            return new(file.Settings, file.Shard, file.ReadPoints());
        }
        catch (JsonException fault)
        {
            throw fault.Path is null
                ? Require.Fault($"This is not a whole result file: it is not JSON at line {fault.LineNumber + 1}.")
                : Require.Fault($"The result file is damaged: a value is missing or of the wrong kind at {fault.Path}.");
        }
    }

    private static void RequireKnownVersion(JsonElement root)
    {
        JsonElement format = default;
        if (root.ValueKind != JsonValueKind.Object || !root.TryGetProperty("format", out format) || $"{format}" != FormatName)
            throw Require.Fault($"This is not a study's result file: its \"format\" is not \"{FormatName}\".");
        if (root.TryGetProperty("version", out JsonElement version) && version.GetRawText() is not ("1" or "2" or "3"))
            throw Require.Fault($"The result file has version {version}; this release reads versions 1 to 3.");
    }

    private PointCounts[] ReadPoints()
    {
        if (Points.Contains(null) || !Points.Select(point => point.SnrDb).SequenceEqual(Settings.SnrsDb))
            throw Require.Fault($"The result file is damaged: its points are not those of its settings.");
        return Array.ConvertAll(Points, point => point.Read(this)
            ?? throw Require.Fault($"The result file is damaged: no run can give its counts at {point.SnrDb} dB."));
    }
}

/// <summary>Each detector's sums, in the study's order; null where it has none.</summary>
/// <param name="Trials">The trials that every one of them has seen.</param>
/// <param name="Detectors">From version 2 on, each has a trial count of its own.</param>
internal sealed record Tally(long Trials, Counts?[] Detectors);

/// <summary>The stored form of <see cref="PointCounts"/>.</summary>
internal sealed record StoredPoint(
    double SnrDb, double Sigma, Tally Total, Tally[] Checkpoints,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Counts?[]? Replaced = null)
{
    public static StoredPoint Of(PointCounts point) => new(
        point.SnrDb, point.Sigma, new(point.Trials, [.. point.Detectors.Select(series => series.Total)]),
        [
            .. from trials in point.Detectors.SelectMany(series => series.Checkpoints, (_, kept) => kept.Trials).Distinct()
               orderby trials
               select new Tally(
                   trials, [.. point.Detectors.Select(series => Array.Find(series.Checkpoints, kept => kept.Trials == trials))]),
        ],
        point.Detectors.Any(series => series.Replaced is not null) ? [.. point.Detectors.Select(each => each.Replaced)] : null);

    /// <summary>Null if no run could have written this.</summary>
    public PointCounts? Read(ResultFile file)
    {
        int count = file.Settings.Detectors.Count;
        if (Sigma is not (> 0 and < 1e153) || !HasEntryForEach(count))
            return null;
        bool isOutdated = file.Version == 1 && OldTieRule.MayHaveActed(file.Settings, SnrDb);
        var point = new PointCounts(SnrDb, Sigma,
        [
            .. Enumerable.Range(0, count).Select(d => new Series(
                Migrated(Total, d)!, [.. Checkpoints.Select(each => Migrated(each, d)).OfType<Counts>()], Replaced?[d])),
        ]);
        long most = file.Shard.ShareOf(file.Settings.Trials);
        bool isPossible = point.Trials == Total.Trials && point.Detectors
            .SelectMany(series => series.Checkpoints.Append(series.Total).Append(series.Replaced ?? Counts.Zero))
            .All(counts => counts.Trials <= most && counts.IsPossible(file.Settings));
        return isPossible ? point : null;

        Counts? Migrated(Tally tally, int detector) => file.Version == 1 && tally.Detectors[detector] is Counts counts
            ? counts with { Trials = tally.Trials, Outdated = isOutdated && tally.Trials > 0 }
            : tally.Detectors[detector];
    }

    private bool HasEntryForEach(int detectors) =>
        Checkpoints.Append(Total).All(tally => tally?.Detectors.Length == detectors)
        && !Total.Detectors.Contains(null)
        && (Replaced?.Length ?? detectors) == detectors;
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true, NewLine = "\n",
    RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ResultFile))]
[JsonSerializable(typeof(DetectorSettings[]))]
internal sealed partial class ResultFileJson : JsonSerializerContext;
