using Gobmd.Milp.Settings;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class SettingTests
{
    [Test]
    public void Read_TakesTextAndTypedValuesUnderAnySpelling()
    {
        var expected =
            new MlOptions { Engine = MlEngine.Tree, NodeLimit = 1000, Soft = true, TimeLimit = TimeSpan.FromSeconds(2) };
        SolverSettings.Read(Solver().Set("Engine", "TREE").Set("node_limit", 1e3).Set("soft", 1.0).Set("TimeLimit", 2))
            .Should().Be(expected);
        SolverSettings.Read(Solver().Set("engine", "tree").Set("node-limit", "1e3").Set("soft", "true").Set("time-limit", "2"))
            .Should().Be(expected);
    }

    [Test]
    public void Set_WithABadNameOrValue_SaysWhich()
    {
        Refusal(() => Solver().Set("engin", "tree"))
            .Should().StartWith("There is no setting 'engin'. Did you mean engine? Choose from engine, ");
        Refusal(() => Solver().Set("gap", 0.1).Set("GAP", 0.2)).Should().Be("gap is given twice.");
        Refusal(() => Solver().Set("NodeLimit", 1.5)).Should().Be("node_limit takes a whole number, not '1.5'.");
        Refusal(() => Solver().Set("soft", 2)).Should().Be("soft takes true or false, not '2'.");
        Refusal(() => SolverSettings.Read(Solver().Set("llr_clip", 3))).Should().Be("llr_clip needs soft.");

        static string Refusal(Action call) => Setting.AsKeywords(call.Should().Throw<ArgumentException>().Which.Message);
    }

    [Test]
    public void ReadStudy_PutsOwnDetectorsWhereTheyAreNamed_AndTheResultShowsTheSettings()
    {
        SettingValues values = new SettingValues(SimulationSettings.All).Set("antennas", 4).Set("users", 2).Set("snr", [3, 7.5])
            .Set("detectors", ["ZF", "my net", "tree"]).Set("seed", long.MaxValue).Set("thresholds", "-1:1").Set("trials", 1);
        IDetector[] own = [new BatchOf(Detector.Zf) { Name = "last" }, new BatchOf(Detector.Zf) { Name = "my net" }];
        StudySettings shown = StudyResult.FromJson(SimulationSettings.ReadStudy(values, null, own).Run().ToJson()).Settings;
        shown.Detectors.Select(detector => detector.Name).Should().Equal("zf", "my net", "tree", "last");
        (shown.Antennas, shown.Seed, shown.Values["snr"], shown.Values["thresholds"], shown.Values["errors"])
            .Should().Be((4, long.MaxValue, "3,7.5", "-1,0,1", null));
    }

    private static SettingValues Solver() => new(SolverSettings.All);
}
