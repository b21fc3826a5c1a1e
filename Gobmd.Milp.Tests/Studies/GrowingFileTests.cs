using System.Text.Json.Nodes;
using static Gobmd.Milp.Tests.Studies.StudyTool;

namespace Gobmd.Milp.Tests.Studies;

public sealed class GrowingFileTests
{
    private const string Link = "--antennas 8 --users 2 --json";
    private const string HighSnr = "--antennas 4 --users 2 --modulation 16qam --snr 0,60 --trials 200 --json";

    [Test]
    public void Simulate_OnAVersion1File_GrowsItAndKeepsItsCounts()
    {
        const string Grown = $"{Link} --snr 12,6,0 --detectors bmmse,zf,tree --trials 200";
        using var folder = new ScratchFolder();
        Tool.Outcome grown = Simulate(Grown, "--out", Copy(folder, "whole"));
        grown.Counts().Should().Equal(Simulate(Grown).Counts());
        grown.Error.Should().Contain("holds 300 trials").And.NotContain("again");
    }

    [Test]
    public void Merge_OfVersion1Shards_BeforeAndAfterTheyGrow_GivesTheCountsOfOneRun()
    {
        const string Old = $"{Link} --snr 0,6 --detectors tree --trials 45 --errors 3";
        const string Grown = $"{Link} --snr 0,6,3 --detectors tree,zf --trials 500 --errors 3";
        using var folder = new ScratchFolder();
        string[] shards = [Copy(folder, "shard-0"), Copy(folder, "shard-1")];
        Tool.Run(["merge", .. shards, "--json"]).Counts().Should().Equal(Simulate(Old).Counts());
        Simulate(Grown, "--shard", "0/2", "--out", shards[0]);
        Tool.Run(["merge", .. shards]).ShouldRefuse("--trials is 45, not 500");
        Simulate(Grown, "--shard", "1/2", "--out", shards[1]);
        Tool.Run(["merge", .. shards, "--json"]).Counts().Should().Equal(Simulate(Grown).Counts());
    }

    [Test]
    public void Version1CountsAtHighSnr_AreShownWithAWarningAndMadeAgain()
    {
        using var folder = new ScratchFolder();
        string path = Copy(folder, "high-snr"), migrated = folder.PathOf("migrated.json");
        Tool.Run("merge", path, "--out", migrated).Error.Should().Contain("counts at 60 dB come from release 1.0");
        Tool.Run("plot", migrated, "--out", folder.PathOf("plot.svg")).Error.Should().Contain("counts at 60 dB come from");

        Tool.Outcome resumed = Simulate(HighSnr, "--out", migrated);
        resumed.Error.Should().Contain("They are made again.");
        resumed.Counts().Should().Equal(Simulate(HighSnr).Counts());
        Tool.Run("merge", migrated).Error.Should().BeEmpty();
        Tool.Run("merge", path, "--out", migrated).ShouldRefuse("holds counts that the merged files lack");
    }

    [Test]
    public void Merge_OfShardsByTheOldAndTheCorrectedRule_IsRefused()
    {
        using var folder = new ScratchFolder();
        string[] shards = [folder.PathOf("0.json"), folder.PathOf("1.json")];
        Simulate(HighSnr, "--shard", "0/2", "--out", shards[0]);
        Simulate(HighSnr, "--shard", "1/2", "--out", shards[1]);
        JsonNode old = JsonNode.Parse(File.ReadAllText(shards[1]))!;
        old["version"] = 1;
        File.WriteAllText(shards[1], old.ToJsonString());
        Tool.Run(["merge", .. shards]).ShouldRefuse("counts at 60 dB come from release 1.0*shard 1;");
    }

    [TestCase("--snr 0,6 --trials 100", "--trials is 150, not 100")]
    [TestCase("--snr 0,3 --trials 150", "it has 6 dB, which --snr leaves out")]
    [TestCase("--snr 0,6 --trials 150 --detectors tree,gamp", "it has zf, which --detectors leaves out")]
    [TestCase("--snr 0,6 --trials 200 --errors 9", "--errors is unset, not 9")]
    public void Simulate_WithLessThanTheFileHolds_LeavesItAlone(string flags, string message)
    {
        using var folder = new ScratchFolder();
        string path = Copy(folder, "whole"), before = File.ReadAllText(path);
        Simulate($"{Link} {flags}", "--out", path).ShouldRefuse($"{message}*left alone");
        File.ReadAllText(path).Should().Be(before);
    }

    [Test]
    public void Merge_OfAVersion1FileAndAnotherDetector_HasTheRowsOfBoth()
    {
        const string Flags = $"{Link} --snr 0,6 --trials 150 --detectors";
        using var folder = new ScratchFolder();
        string path = Copy(folder, "whole"), other = folder.PathOf("other.json");
        Simulate($"{Flags} tree,bmmse", "--out", other);
        Tool.Run("merge", path, other, "--json", "--out", path).Counts()
            .Should().Equal(Simulate($"{Flags} tree,zf,bmmse").Counts());
    }

    private static string Copy(ScratchFolder folder, string name) =>
        folder.Write($"{name}.json", File.ReadAllText(Tool.Fixture($"Studies/version-1-{name}.json")));
}
