using System.Text.Json.Nodes;
using Gobmd.Milp.Tests.Studies;
using static Gobmd.Milp.Tests.Studies.StudyTool;

namespace Gobmd.Milp.Tests.Coding;

public sealed class CodedCommandTests
{
    private const string Coded = "--antennas 4 --users 2 --code ldpc:24,48";
    private const string Link = $"{Coded} --block 5 --pilots 8 --errors 12";
    private const string Full = $"{Link} --snr 2,10 --detectors tree,bep --trials 50 --json";

    [Test]
    public void Simulate_AddsTheCodedRates_AfterTheKeysOfAnUncodedRow()
    {
        JsonObject plain = Simulate($"{Small} --json").Records()[0];
        JsonObject[] rows = Simulate($"{Coded} --snr 2 --trials 30 --json").Records();

        rows.Select(row => $"{row["detector"]}").Should().Equal("tree", "bmmse");
        rows[0].Select(entry => entry.Key).Should().Equal(
        [
            .. plain.Select(entry => entry.Key).SkipLast(1),
            "blocks", "blockErrors", "bler", "blerStandardError", "blerLower", "blerUpper",
            "decodedBits", "decodedBitErrors", "decodedBer", "decodedBerStandardError", "decodedBerLower", "decodedBerUpper",
            "mlVectorErrorsAtLeast",
        ]);
        new[] { "trials", "blocks", "decodedBits", "bits", "symbols", "vectors", "compared" }.Select(Number)
            .Should().Equal(30, 60, 60 * 24, 60 * 48, 60 * 24, 30 * 24, 30 * 24);
        Number("bler").Should().Be(Number("blockErrors") / 60).And.BeInRange(Number("blerLower"), Number("blerUpper"));
        Number("decodedBer").Should().BeInRange(1e-9, Number("bler") / 2);

        double Number(string key) => rows[0][key]!.GetValue<double>();
    }

    [Test]
    public void Simulate_WithAnErrorTarget_StopsOnBlockErrors()
    {
        const string Flags = $"{Coded} --snr 4 --detectors bmmse --json";
        JsonObject row = Simulate($"{Flags} --errors 15").Records()[0];
        long[] checkpoints = [10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 120, 160, 200, 250, 320, 400, 500, 630, 800];
        long before = checkpoints.Last(trials => trials < (long)row["trials"]!);
        JsonObject earlier = Simulate($"{Flags} --trials {before}").Records()[0];

        ((long)row["blockErrors"]!).Should().BeGreaterThanOrEqualTo(15);
        ((long)earlier["blockErrors"]!).Should().BeLessThan(15);
        ((long)earlier["vectorErrors"]!).Should().BeGreaterThan(15);
        Simulate($"{Coded} --snr 0 --errors 1").Output.Should().Contain("1 block errors").And.Contain("BLER [95% interval]");
    }

    [Test]
    public void Counts_AreTheSame_AcrossThreadsShardsAndGrowth()
    {
        using var folder = new ScratchFolder();
        string[] whole = Simulate($"{Full} --threads 1").Counts();
        string[] shards = [.. Enumerable.Range(0, 3).Select(i => folder.PathOf($"{i}.json"))];
        string grown = folder.PathOf("grown.json");

        for (int i = 0; i < shards.Length; i++)
            Simulate($"{Full} --shard {i}/3", "--out", shards[i]);
        Simulate($"{Link} --snr 10 --detectors bep --trials 16", "--out", grown).Status.Should().Be(0);

        Simulate($"{Full} --threads 3").Counts().Should().Equal(whole);
        Tool.Run(["merge", .. shards, "--json"]).Counts().Should().Equal(whole);
        Simulate(Full, "--out", grown).Counts().Should().Equal(whole);
        Simulate($"{Full} --iterations 5", "--out", grown).ShouldRefuse("--iterations is 20, not 5");
        Simulate(Full.Replace("24,48", "24,50"), "--out", grown).ShouldRefuse("--code is ldpc:24,48, not ldpc:24,50");
    }

    [TestCase($"{Coded} --detectors tree,zf", "zf gives no LLRs")]
    [TestCase($"{Coded} --detectors lp-tree", "lp-tree gives no LLRs")]
    [TestCase($"{Coded} --block 0", "--block must be at least 1")]
    [TestCase($"{Coded} --iterations 0", "--iterations must be between 1 and")]
    [TestCase($"{Small} --block 4", "--block and --iterations need --code")]
    [TestCase($"{Small} --iterations 4", "--block and --iterations need --code")]
    [TestCase($"{Small} --code ldpc:9000,18000", "12 to 8448")]
    [TestCase($"{Small} --code ldpc:64,128 --modulation 64qam", "multiple of 6")]
    public void Simulate_WithWhatACodeCannotDo_IsRefusedBeforeTheRun(string flags, string message) =>
        Simulate(flags).ShouldRefuse(message);

    [TestCase("blockErrors", "41")]
    [TestCase("decodedBitErrors", "0")]
    [TestCase("vectorErrorSquares", "-1")]
    public void Merge_OfImpossibleCodedCounts_IsRefused(string key, string value)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("study.json");
        Simulate($"{Coded} --snr -3 --trials 20", "--out", path);
        JsonNode file = JsonNode.Parse(File.ReadAllText(path))!;
        file["points"]![0]!["total"]!["detectors"]![0]!["coded"]![key] = JsonNode.Parse(value);
        File.WriteAllText(path, file.ToJsonString());

        Tool.Run("merge", path).ShouldRefuse("damaged");
    }

    [Test]
    public void Plot_DrawsTheCodedRates_OfCodedStudiesOnly()
    {
        using var folder = new ScratchFolder();
        (string coded, string plain, string picture) = (folder.PathOf("a.json"), folder.PathOf("b.json"), folder.PathOf("c.svg"));
        Simulate($"{Coded} --snr 0,3 --trials 20", "--out", coded);
        Simulate(Small, "--out", plain);

        string[] pictures = [.. new[] { "bler", "decodedBer", "ber" }.Select(Draw)];

        pictures.Should().OnlyHaveUniqueItems();
        Tool.Run("plot", coded, plain, "--rate", "bler", "--out", picture).ShouldRefuse("b.json has no bler*--code");

        string Draw(string rate)
        {
            Tool.Run("plot", coded, "--rate", rate, "--out", picture).Status.Should().Be(0);
            return File.ReadAllText(picture);
        }
    }
}
