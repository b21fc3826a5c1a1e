using static Gobmd.Milp.Tests.Studies.StudyTool;

namespace Gobmd.Milp.Tests.Studies;

public sealed class MergeCommandTests
{
    [Test]
    public void Merge_OfThreeShards_PrintsAndStoresTheCountsOfOneRun()
    {
        using var folder = new ScratchFolder();
        string[] expected = Simulate(Small, "--json").Counts();
        string whole = folder.PathOf("whole.json");
        Tool.Run("merge", Shard(folder, "2/3"), Shard(folder, "0/3"), Shard(folder, "1/3"), "--json", "--out", whole)
            .Counts().Should().HaveCount(4).And.Equal(expected);
        Tool.Run("merge", whole, "--json").Counts().Should().Equal(expected);
    }

    [Test]
    public void Merge_OfShardsThatDoNotFit_SaysWhy()
    {
        using var folder = new ScratchFolder();
        string first = Shard(folder, "0/2");
        Tool.Run("merge", first, Shard(folder, "0/2")).ShouldRefuse("overlap: both are shard 0/2");
        Tool.Run("merge", first, Shard(folder, "1/3")).ShouldRefuse("splits overlap");
        Tool.Run("merge", first, Shard(folder, "1/2", "--seed", "5")).ShouldRefuse("other settings*seed is 5, not 1");
        Tool.Run("merge", Shard(folder, "0/7"), Shard(folder, "2/7"), Shard(folder, "6/7")).ShouldRefuse("Missing: shard 1,3-5.");
        Tool.Run("merge", Tool.Fixture("Studies/version-1.json")).ShouldRefuse("Missing: shard 0. Unfinished: shard 1.");
        Tool.Run("merge", folder.PathOf("absent.json")).ShouldRefuse("no result file*absent.json");
        Tool.Run("merge", first, Shard(folder, "1/2"), "--out", first).ShouldRefuse("left alone");
    }

    [Test]
    public void Merge_ToCsv_KeepsADetectorsNameAsText()
    {
        using var folder = new ScratchFolder();
        string renamed = File.ReadAllText(Shard(folder, "0/1")).Replace("\"zf\"", "\"=A1,B1\"", StringComparison.Ordinal);
        Tool.Run("merge", folder.Write("own.json", renamed), "--csv", folder.PathOf("own.csv")).Status.Should().Be(0);
        File.ReadAllLines(folder.PathOf("own.csv"))[^1].Should().StartWith("\"'=A1,B1\",10,");
    }

    private static string Shard(ScratchFolder folder, string shard, params string[] more)
    {
        string path = folder.PathOf(Path.GetRandomFileName());
        Simulate(Small, ["--shard", shard, "--out", path, .. more]).Status.Should().Be(0);
        return path;
    }
}
