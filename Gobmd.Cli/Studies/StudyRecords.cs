using System.Text.Json.Nodes;
using Gobmd.Files.Writing;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>Points as flat records for programs. JSON lines and CSV have the same keys.</summary>
internal static class StudyRecords
{
    public static JsonObject Of(StudyPoint point)
    {
        var record = new JsonObject
        {
            ["detector"] = point.Detector,
            ["snrDb"] = point.SnrDb,
            ["sigma"] = point.Noise.Sigma,
            ["N0"] = point.Noise.N0,
            ["trials"] = point.Trials,
        };
        foreach (RateKind kind in RateKind.All)
        {
            ErrorRate rate = kind.Of(point);
            record[$"{kind.Unit}s"] = rate.Total;
            record[$"{kind.Unit}Errors"] = rate.Errors;
            record[kind.Key] = rate.Total > 0 ? rate.Value : null;
            record[$"{kind.Key}StandardError"] = rate.Errors > 0 ? rate.StandardError : null;
            record[$"{kind.Key}Lower"] = rate.Lower;
            record[$"{kind.Key}Upper"] = rate.Upper;
        }
        record["limited"] = point.Limited;
        record["compared"] = point.Compared;
        record["reachedOptimum"] = point.ReachedOptimum;
        record["secondsPerDetection"] = point.SecondsPerDetection;
        return record;
    }

    public static void WriteJsonLines(TextWriter output, StudyResult result)
    {
        foreach (StudyPoint point in result.Points)
            output.WriteLine(Of(point).ToJsonString());
    }

    /// <summary>A header row and a row for each record. All have the keys of the first.</summary>
    public static string Csv(IEnumerable<JsonObject> records)
    {
        JsonObject[] rows = [.. records];
        IEnumerable<IEnumerable<string>> lines =
            [rows[0].Select(entry => entry.Key), .. rows.Select(row => row.Select(entry => Cell(entry.Value)))];
        return string.Concat(lines.Select(cells => string.Join(",", cells) + "\n"));
    }

    private static string Cell(JsonNode? value) =>
        value is null ? "" : value.AsValue().TryGetValue(out string? text) ? CsvText.Escape(text) : value.ToJsonString();
}
