using System.Text.Json.Nodes;

namespace Gobmd.Milp.Tests.Studies;

internal static class StudyTool
{
    public const string Small = "--antennas 8 --users 2 --snr 0,10 --trials 300";

    public static Tool.Outcome Simulate(string flags, params string[] more) =>
        Tool.Run(["simulate", .. flags.Split(' '), .. more]);

    public static JsonObject[] Records(this Tool.Outcome outcome) =>
        [.. outcome.Lines.Select(line => JsonNode.Parse(line)!.AsObject())];

    /// <summary>The JSON lines of a run that succeeded, less the one key that differs between runs.</summary>
    public static string[] Counts(this Tool.Outcome outcome)
    {
        outcome.Status.Should().Be(0, outcome.Error);
        return [.. outcome.Records().Where(record => record.Remove("secondsPerDetection"))
            .Select(record => record.ToJsonString())];
    }

    public static void ShouldRefuse(this Tool.Outcome outcome, string message)
    {
        outcome.Error.Should().Match($"*{message}*");
        (outcome.Status, outcome.Output).Should().Be((2, ""));
    }
}
