using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Milp.Tests.Files;

namespace Gobmd.Milp.Tests.Binding;

public class OutputLevelTests
{
    private readonly List<string> warnings = [];

    [SetUp]
    public void ForgetWarnings() => warnings.Clear();

    [TestCase(new[] { -4.5, 1.5, -1.5, 4.5 }, new[] { -3.0, 0, 3 }, new[] { 0, 2, 1, 3 })]
    [TestCase(new[] { -3.0, 0, 3, -6 }, new[] { -3.0, 0, 3 }, new[] { 1, 2, 3, 0 })]
    [TestCase(new[] { 0.2, 0.7, -9.1, 2.9 }, new[] { -3.0, 0, 3 }, new[] { 2, 2, 0, 2 })]
    [TestCase(new[] { 0.0, 1, 3, 2 }, new[] { 0.5, 1.5, 2.5 }, new[] { 0, 1, 3, 2 })]
    [TestCase(new[] { -1.0, 1, 1, -1 }, new[] { 2.0 }, new[] { 0, 1, 1, 0 })]
    [TestCase(new[] { 0.0, 1, 1, 0 }, new[] { 0.0 }, new[] { 0, 1, 1, 0 })]
    [TestCase(new[] { 1.0, 3, 3, 1 }, new[] { 2.0 }, new[] { 0, 1, 1, 0 })]
    public void Levels_WithThresholds_FallInTheirBins(double[] r, double[] thresholds, int[] bins)
    {
        Read(r, new(), NamedArray.Of("thresholds", thresholds)).Should().Equal(bins);
        Read(r, new(), NamedArray.Of("thresholds", thresholds), NamedArray.Of("bins", bins)).Should().Equal(bins);
        warnings.Should().BeEmpty();
    }

    [TestCase("[0,1,2,3]", """ "thresholds":[-1,0,1] """, "give it as bins")]
    [TestCase("[1,3,-1,3,1,-1]", """ "thresholds":[-0.5,0,0.5] """, "1 and 3 in one bin")]
    [TestCase("[-2,0.5,2,2]", """ "thresholds":[-1,0,1],"bins":[0,2,3,2] """, "disagree at entry 4")]
    [TestCase("[-2,0.5,2,2]", """ "thresholds":[-1,0,1] """, "leave --take-signs out", "--take-signs")]
    [TestCase("[-2,0.5,2,2]", """ "levels":4 """, "give its thresholds too. If they are unquantised samples, --take-signs")]
    public void Levels_ThatDoNotGoWithTheThresholds_AreRefused(string r, string keys, string cause, params string[] flags)
    {
        string channel = string.Join(',', r.Split(',').Select(_ => "[1]"));

        Sample.Solve($$"""{"H":[{{channel}}],"r":{{r}},"sigma":1,{{keys}}}""", flags).ShouldRefuse(cause);
    }

    [TestCase(new[] { -4.5, 1.5, -1.5, 4.5, 1.5, -1.5, 1.5, 1.5 }, true)]
    [TestCase(new[] { 0.0, 3, 1, 2, 1, 2, 2, 1 }, true)]
    [TestCase(new[] { -4.5, 1.6, -1.5, 4.1, 1.2, -0.5, 1.5, 0.3 }, false)]
    [TestCase(new[] { -0.7, 0.7, -0.7, 0.7, 0.7, -0.7, 0.7, 0.7 }, false)]
    public void TakeSigns_OfAFewLevels_Warns(double[] r, bool warns)
    {
        Read(r, new() { TakeSigns = true }).Should().Equal(r.Select(entry => entry < 0 ? 0 : 1));
        warnings.Count(warning => warning.Contains("thresholds", StringComparison.Ordinal)).Should().Be(warns ? 1 : 0);
    }

    [Test]
    public void TakeSigns_InManyRecords_WarnsOnce()
    {
        const string Record = """{"H":[[1],[1],[1],[1]],"r":[0.5,1.5,0.5,1.5],"sigma":1}""";

        Sample.Solve($"{Record}\n{Record}\n{Record}", "--take-signs").Error.Split("few distinct").Should().HaveCount(2);
    }

    [Test]
    public void Signs_WithSeveralThresholds_Warn()
    {
        Read([.. Enumerable.Range(0, 32).Select(i => i % 2 * 2.0 - 1)], new(), NamedArray.Of("thresholds", new[] { -2, 0, 2 }));

        warnings.Should().ContainSingle().Which.Should().Contain("only signs");
    }

    [TestCase(new[] { -3.0, 1, -1, 3 }, "", new[] { 0, 2, 1, 3 })]
    [TestCase(new[] { -1.0, 1, -1, 1 }, "", new[] { 0, 1, 0, 1 })]
    [TestCase(new[] { -3.1, 0.9, -1.2, 3 }, "take-signs true", new[] { 0, 1, 0, 1 })]
    public void Thresholds_InAnAttribute_CountUnlessSignsAreMeant(double[] r, string setting, int[] bins)
    {
        Workspace file = new Workspace().Add("H", [4, 1], _ => 1).Add("r", [4], at => r[at[0]]).Add("sigma", [], _ => 1)
            .Add("thresholds", [3], at => 2 * at[0] - 2, isAttribute: true);

        file.Problems(setting.Length == 0 ? [] : [setting]).Single().Bins.Should().Equal(bins);
        file.Warnings.Count(warning => warning.Contains("Ignoring")).Should().Be(bins.Max() == 1 ? 1 : 0);
    }

    private int[] Read(double[] r, InputOptions options, params NamedArray[] others)
    {
        NamedArray[] arrays = [ArrayTests.Ones("H", r.Length, 1), NamedArray.Of("r", r), NamedArray.Of("sigma", 1), .. others];
        return [.. ProblemSource.FromArrays(arrays, options with { Warn = warnings.Add }).Read().Single().Problem.Bins];
    }
}
