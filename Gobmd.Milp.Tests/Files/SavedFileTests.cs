using System.Text;
using System.Text.Json;

namespace Gobmd.Milp.Tests.Files;

/// <summary>Files as Octave, SciPy and NumPy save them, and imitations of Excel, PowerShell and MAT v7.3.</summary>
public class SavedFileTests
{
    private static IEnumerable<TestCaseData> Expectations() => File.ReadLines(Sample.PathOf("expected.jsonl"))
        .Select(line => new TestCaseData(line).SetArgDisplayNames(JsonElement.Parse(line).GetProperty("args").ToString()));

    [TestCaseSource(nameof(Expectations))]
    public void Solve_GivesTheStatedObjectivesOrCause(string line)
    {
        JsonElement expected = JsonElement.Parse(line);
        IEnumerable<string> args = expected.GetProperty("args").EnumerateArray()
            .Select(arg => arg.GetString()!).Select(arg => File.Exists(Sample.PathOf(arg)) ? Sample.PathOf(arg) : arg);

        Tool.Outcome outcome = Tool.Run(["solve", .. args, "--json"]);

        if (expected.TryGetProperty("refused", out JsonElement cause))
            outcome.ShouldRefuse(cause.GetString()!.Replace("the last row", "row 36", StringComparison.Ordinal));
        else
            outcome.ShouldGive(expected.Vector("objectives"));
    }

    [TestCase("scipy-sparse.mat")]
    [TestCase("scipy-sparse-v4.mat")]
    [TestCase("v73-imitation.mat")]
    [TestCase("numpy.npz")]
    [TestCase("octave-default.mat")]
    public void Solve_TellsTheFormatOfStandardInput(string name) =>
        Sample.Solve(Sample.Bytes(name)).ShouldGive(Sample.Objective);

    [Test]
    public void Solve_ReadsEveryUnicodeEncoding([Values(1200, 1201, 12000, 65001)] int codePage, [Values] bool withMark)
    {
        var encoding = Encoding.GetEncoding(codePage);
        byte[] mark = withMark || codePage == 12000 ? encoding.GetPreamble() : [];

        Sample.Solve([.. mark, .. encoding.GetBytes(Sample.Identity + "\r\n")]).ShouldGive(Sample.IdentityObjective);
    }

    [Test]
    public void Inspect_ListsOctaveTypes()
    {
        JsonElement[] listed = Tool.Run("inspect", Sample.PathOf("octave-kinds.mat"), "--json").Results();
        listed = Array.FindAll(listed, item => item.GetProperty("name").GetString()!.Length == 1);

        string.Concat(listed.Select(item => item.GetProperty("name"))).Should().Be("abcdefghijklmnopqstz");
        listed[0].GetProperty("sum").GetDouble().Should().Be(1 + 2 + 3 + 4);
        listed[4].GetProperty("sum").ToString().Should().Be("""{"re":1,"im":2}""");
        listed[9].Vector("shape").Should().Equal(2, 1, 2);
    }

    [Test]
    public void Inspect_ShowsNamesShapesAndTypes() => Tool.Run("inspect", Sample.PathOf("scipy-sparse.mat")).Output
        .Should().MatchRegex(@"MAT v5(?s:.*)H +36x8 +sparse double(?s:.*)r +1x36 +int16(?s:.*)notes +1x1 +struct");

    [Test]
    public void Solve_EchoesALabelFromAMatFile() =>
        Sample.Solve(Sample.Bytes("scipy-sparse.mat")).Output.Should().StartWith("""{"id":"label",""");
}
