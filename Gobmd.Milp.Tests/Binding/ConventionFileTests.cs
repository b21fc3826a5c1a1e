using System.Text.Json;
using Gobmd.Milp.Tests.Files;

namespace Gobmd.Milp.Tests.Binding;

/// <summary>Small files in the layouts and conventions of other programs, each with its command and its right result.</summary>
public class ConventionFileTests
{
    private static string PathOf(string name) => Tool.Fixture(Path.Combine("Conventions", name));

    private static IEnumerable<TestCaseData> Cases() => File.ReadLines(PathOf("expected.jsonl"))
        .Select(line => new TestCaseData(line).SetArgDisplayNames(JsonElement.Parse(line).GetProperty("args").ToString()));

    private static Tool.Outcome Run(JsonElement args) => Tool.Run(
    [
        .. args.EnumerateArray().Select(arg => arg.GetString()!).Select(arg => File.Exists(PathOf(arg)) ? PathOf(arg) : arg),
        "--json",
    ]);

    [TestCaseSource(nameof(Cases))]
    public void Command_GivesTheStatedResult(string line)
    {
        JsonElement expected = JsonElement.Parse(line);

        Tool.Outcome run = Run(expected.GetProperty("args"));

        if (expected.TryGetProperty("refused", out JsonElement cause))
        {
            run.ShouldRefuse(cause.GetString()!);
            return;
        }
        run.Status.Should().Be(0, run.Error);
        if (expected.TryGetProperty("warns", out JsonElement warning))
            run.Error.Should().MatchRegex($"warning.*{warning}");
        else
            run.Error.Should().NotContain("warning");
        if (expected.TryGetProperty("objectives", out _))
            run.ShouldGive(expected.Vector("objectives"));
        if (expected.TryGetProperty("sameAs", out JsonElement plain))
            run.Numbers("bitErrors").Should().Equal(Run(plain).Numbers("bitErrors"));
        foreach ((string list, string key) in new[] { ("x", "x"), ("ids", "id") })
        {
            if (expected.TryGetProperty(list, out JsonElement values))
                run.Results().Select(row => row.GetProperty(key)).Should().Equal(values.EnumerateArray(), JsonElement.DeepEquals);
        }
    }
}
