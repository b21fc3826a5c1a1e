using System.Text.Json.Nodes;
using Gobmd.Milp.Tests.Plots;
using Gobmd.Milp.Tests.Studies;
using static Gobmd.Milp.Tests.Studies.StudyTool;

namespace Gobmd.Milp.Tests.Bounds;

public sealed class BoundCommandTests
{
    private const string Key = "mlVectorErrorsAtLeast";
    private const string Limited = "--antennas 6 --users 4 --snr 5 --trials 30 --node-limit 0 --detectors exhaustive,floor";

    [Test]
    public void UnderALimit_TheTableAndThePlotOfVerShowTheRange_AndOtherRatesKeepTheWarning()
    {
        using var folder = new ScratchFolder();
        string study = folder.PathOf("study.json"), csv = folder.PathOf("rates.csv");
        Tool.Outcome outcome = Simulate(Limited, "--out", study, "--csv", csv);
        JsonObject row = Tool.Run("merge", study, "--json").Records()[0];
        outcome.Output.Should().Match($"*not ML: 30 hit a limit*lower bound*in this range*{row[Key]} to {row["vectorErrors"]} *");
        string[][] cells = [.. File.ReadLines(csv).Select(line => line.Split(','))];
        cells.Select(line => line[Array.IndexOf(cells[0], Key)]).Should().Equal(Key, $"{row[Key]}", "");
        cells[2][Array.IndexOf(cells[0], "vectorErrors")].Should().BeEmpty();

        Legend(folder, study, "ver").Should().Contain("ML's range, under a limit").And.NotContain("not ML: hit a limit")
            .And.NotContainMatch("floor*");
        Legend(folder, study, "ber").Should().Contain(["floor (lower bound)", "not ML: hit a limit"]).And.NotContainMatch("ML*");
    }

    [TestCase("--pilots", "12")]
    [TestCase("--estimation-error", "0.1")]
    public void WithAnEstimatedChannel_OnlyTheLowerSideIsClaimed(string flag, string value)
    {
        using var folder = new ScratchFolder();
        string study = folder.PathOf("study.json");
        Tool.Outcome outcome = Simulate(Limited, flag, value, "--out", study);
        outcome.Output.Should().Match("*only a lower side*at least*").And.NotContain("range");
        outcome.Error.Should().Contain("only the lower side holds");
        Legend(folder, study, "ver").Should().Contain("not ML: hit a limit").And.ContainMatch("ML at least;*no upper side")
            .And.NotContainMatch("*range*");
    }

    [TestCase("--antennas 4 --users 2 --snr 0", "ser")]
    [TestCase("--antennas 50 --users 1 --snr 20", "ber")]
    public void APlotOfAFloorAlone_ThatHasNothingToShow_SaysWhy(string link, string rate)
    {
        using var folder = new ScratchFolder();
        Simulate($"{link} --trials 10 --detectors floor", "--out", folder.PathOf("study.json"));
        Tool.Run("plot", folder.PathOf("study.json"), "--rate", rate, "--out", folder.PathOf("rates.svg"))
            .ShouldRefuse("floor has only a ber");
    }

    [Test]
    public void Floor_OnACodedLink_IsRefusedByName() =>
        Simulate("--antennas 4 --users 2 --code ldpc:64,128 --detectors tree,floor").ShouldRefuse("floor bounds only*--code");

    [Test]
    public void AVersion2File_Grows_AndGainsTheFloor()
    {
        const string Grown = "--antennas 8 --users 2 --snr 0,6 --trials 200 --detectors tree,zf,floor --json";
        using var folder = new ScratchFolder();
        string path = Copy(folder, "2-whole");
        Simulate(Grown, "--out", path).Counts().Should().Equal(Simulate(Grown).Counts());
        ((int)JsonNode.Parse(File.ReadAllText(path))!["version"]!).Should().Be(3);
    }

    [Test]
    public void ShardsOfVersions1To3_Merge()
    {
        const string Flags = "--antennas 8 --users 2 --snr 0,6 --trials 45 --errors 3 --detectors tree --json";
        using var folder = new ScratchFolder();
        Simulate(Flags, "--shard", "1/2", "--out", folder.PathOf("new.json"));
        foreach (string other in new[] { Copy(folder, "1-shard-1"), folder.PathOf("new.json") })
            Tool.Run("merge", Copy(folder, "2-shard-0"), other, "--json").Counts().Should().Equal(Simulate(Flags).Counts());
    }

    [Test]
    public void AStoredPointThatHitALimit_HasNoCount_EvenAfterItGrows()
    {
        using var folder = new ScratchFolder();
        string path = Copy(folder, "2-limited");
        Tool.Run("merge", path, "--json").Records().Select(row => (long?)row[Key]).Should().Equal(10, null);
        Tool.Run("merge", path).Output.Should().Contain("not ML: 1 hit a limit").And.NotContain("range");
        Simulate("--antennas 16 --users 6 --snr -5,20 --trials 30 --detectors tree --node-limit 25", "--out", path)
            .Error.Should().Contain("At 20 dB it has counts of an earlier release");
        Tool.Run("merge", path, "--json").Records().Select(row => ((long)row["trials"]!, row[Key] is null))
            .Should().Equal((30, false), (30, true));
    }

    [Test]
    public void NewCountsThatHitALimit_AreNotCalledOld() =>
        Simulate("--antennas 6 --users 4 --snr 0 --trials 5 --node-limit 0 --detectors tree,map")
            .Error.Should().Match("*tree hit a limit*map hit a limit*").And.NotContain("earlier release");

    [Test]
    public void Version1CountsThatMayNotBeMl_HaveNoCount() =>
        Tool.Run("merge", Tool.Fixture("Studies/version-1-high-snr.json"), "--json").Records()
            .Where(row => (string)row["detector"]! == "tree").Select(row => row[Key] is null).Should().Equal(false, true);

    [TestCase(-1)]
    [TestCase(31)]
    public void AStoredCountThatNoRunCanGive_IsRefused(int count)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("study.json");
        Simulate(Limited, "--out", path);
        JsonNode file = JsonNode.Parse(File.ReadAllText(path))!;
        file["points"]![0]!["total"]!["detectors"]![0]![Key] = count;
        Tool.Run("merge", folder.Write("damaged.json", file.ToJsonString())).ShouldRefuse("no run can give its counts");
    }

    private static string[] Legend(ScratchFolder folder, string study, string rate)
    {
        Tool.Run("plot", study, "--rate", rate, "--out", folder.PathOf("rates.svg")).Status.Should().Be(0);
        return PlotCommandTests.Texts(folder.PathOf("rates.svg"));
    }

    private static string Copy(ScratchFolder folder, string name) =>
        folder.Write($"{name}.json", File.ReadAllText(Tool.Fixture($"Studies/version-{name}.json")));
}
