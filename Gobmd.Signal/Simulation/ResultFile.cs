using System.Text.Json;
using System.Text.Json.Serialization;

namespace Gobmd.Signal.Simulation;

/// <summary>The stored form of a <see cref="StudyResult"/>. The names of these records' members are the file's keys.</summary>
internal sealed record ResultFile(string Format, int Version, StudySettings Settings, Shard Shard, PointCounts[] Points)
{
    private const string FormatName = "gobmd-study";
    private const int CurrentVersion = 1;

    public static string Write(StudyResult result) => JsonSerializer.Serialize(
        new ResultFile(FormatName, CurrentVersion, result.Settings, result.Shard, result.Counts),
        ResultFileJson.Default.ResultFile);

    public static StudyResult Read(string json)
    {
        try
        {
            using var document = JsonDocument.Parse(json);
            RequireKnownVersion(document.RootElement);
            ResultFile file = document.Deserialize(ResultFileJson.Default.ResultFile)!;
            file.Validate();
            return new(file.Settings, file.Shard, file.Points);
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
        if (root.TryGetProperty("version", out JsonElement version) && version.GetRawText() != $"{CurrentVersion}")
            throw Require.Fault($"The result file has version {version}; this release reads version {CurrentVersion}.");
    }

    private void Validate()
    {
        if (Points.Contains(null) || !Points.Select(point => point.SnrDb).SequenceEqual(Settings.SnrsDb))
            throw Require.Fault($"The result file is damaged: its points are not those of its settings.");
        long most = Shard.ShareOf(Settings.Trials);
        foreach (PointCounts point in Points)
        {
            if (!(point.Sigma is > 0 and < 1e153 && IsPossible(point.Total) && point.Checkpoints.All(IsPossible)))
                throw Require.Fault($"The result file is damaged: no run can give its counts at {point.SnrDb} dB.");
        }

        bool IsPossible(Tally? tally) =>
            tally is not null && tally.Trials <= most && tally.Detectors.Length == Settings.Detectors.Count
            && tally.Detectors.All(counts => counts is not null && counts.IsPossible(tally.Trials, Settings));
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, WriteIndented = true, NewLine = "\n",
    RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(ResultFile))]
[JsonSerializable(typeof(DetectorSettings[]))]
internal sealed partial class ResultFileJson : JsonSerializerContext;
