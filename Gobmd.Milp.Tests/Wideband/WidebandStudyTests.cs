using System.Numerics;
using System.Text.Json.Nodes;
using Gobmd.Milp.Tests.Simulation;
using Gobmd.Milp.Tests.Studies;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using static Gobmd.Milp.Tests.Simulation.StudyTests;

namespace Gobmd.Milp.Tests.Wideband;

public sealed class WidebandStudyTests
{
    private const string Small = "--antennas 8 --users 2 --tones 8 --used-tones 6 --taps 3";

    private static readonly Study[] Studies =
    [
        new(Links.Read($"{Small} --modulation 16qam --rician 1 --dither 0.2"), [5, 20], [Detector.Zf, Detector.Ep]),
        new(Links.Read($"{Small} --pilots 3 --fine-antennas 2 --fine-bits 3 --user-powers 0,-3 --modulation 8psk"),
            [10, 0], [new BatchOf(Detector.Bmmse), Detector.Mrc]) { ErrorTarget = 15 },
        new(Links.Read("--tones 9 --estimation-error 0.1",
            new() { Taps = Links.RandomSet(5, 3, 6, 2), Constellation = Links.Skewed }),
            [10, 20], [Detector.Bmmse, Detector.Ep]) { Code = new(20, 40), BlockLength = 2 },
    ];

    [Test]
    public void Run_AcrossThreadsShardsInterruptionAndGrowth_GivesTheSameCounts([Range(0, 2)] int index)
    {
        Study study = Studies[index] with { Trials = 40 };
        StudyResult whole = study.Run(new() { Threads = 1 });
        whole.Points.Should().Contain(point => point.Bits.Errors > 0);
        Sums(study.Run(new() { Threads = 3, BatchSize = 7 })).Should().Equal(Sums(whole));
        Sums(StudyResult.Merge(Enumerable.Range(0, 3).Select(shard => Stored(study.Run(new() { Shard = new(shard, 3) })))))
            .Should().Equal(Sums(whole));

        StudyResult part =
            Stored((study with { Trials = 9, SnrsDb = [study.SnrsDb[1]], Detectors = [study.Detectors[1]] }).Run());
        using var stop = new CancellationTokenSource();
        int calls = 0;
        Study interrupted = GrowthTests.Watched(study, _ =>
        {
            if (Interlocked.Increment(ref calls) > 12)
                stop.Cancel();
        });
        part = Stored(interrupted.Run(new() { Resume = part, Threads = 2, BatchSize = 4 }, stop.Token));
        part.IsComplete.Should().BeFalse();
        Sums(study.Run(new() { Resume = part })).Should().Equal(Sums(whole));
    }

    [Test]
    public void Run_CountsEveryUsedToneOfTheUsersWhoAreNotKnown([Values("16qam", "8psk")] string modulation)
    {
        Link link = Links.Read($"--antennas 8 --users 3 --tones 4 --used-tones 3 --taps 2 --known-users 1 --prior-sigma 1 "
            + $"--modulation {modulation}");
        (long bits, long symbols, long vectors) = (0, 0, 0);
        for (int trial = 0; trial < 30; trial++)
        {
            (DetectionProblem problem, int[] sent) = link.Draw(15, 1, trial);
            int[] found = Detector.Ep.Detect(problem).Symbols;
            bits += Enumerable.Range(0, problem.BitCount)
                .Count(k => problem.Alphabet.Bit(sent, k) != problem.Alphabet.Bit(found, k));
            symbols += Links.Symbols(link.Modulation, sent).Zip(Links.Symbols(link.Modulation, found))
                .Count(z => z.First != z.Second);
            vectors += sent.SequenceEqual(found) ? 0 : 1;
        }
        StudyPoint point = Stored(new Study(link, [15], [Detector.Ep]) { Trials = 30 }.Run()).Points[0];
        (point.Bits.Errors, point.Symbols.Errors, point.Vectors.Errors).Should().Be((bits, symbols, vectors));
        (point.Bits.Total, point.Symbols.Total, point.Vectors.Total).Should().Be((180 * link.Modulation.BitsPerUser, 180, 30));
    }

    [Test]
    public void Simulate_WithOneTone_GivesTheNarrowbandCounts(
        [Values("--rician 2 --pilots 4 --estimator map", "--paths 2 --dither 1 --code ldpc:16,32")] string flags) =>
        StudyTool.Simulate($"{StudyTool.Small} --json {flags} --tones 1 --used-tones 1 --taps 1").Counts()
            .Should().Equal(StudyTool.Simulate($"{StudyTool.Small} --json {flags}").Counts());

    [Test]
    public void ToJson_HoldsANewSettingOnlyWhereItIsUsed()
    {
        Keys(new Link(2, 1) { UsedTones = 1 }).Should().BeEquivalentTo(
            "antennas", "users", "channels", "estimationError", "pilots", "estimator", "trustEstimate", "modulation", "bits",
            "thresholds", "dither", "priorSigma", "knownUsers", "snrsDb", "trials", "errors", "seed", "code",
            "block", "iterations",
            "detectors");
        Keys(new Link(2, 1) { Tones = 4, UsedTones = 4, Modulation = Links.Skewed }).Except(Keys(new Link(2, 1)))
            .Should().Equal("tones", "constellation");

        static IEnumerable<string> Keys(Link link) =>
            JsonNode.Parse(new Study(link, [0], [Detector.Zf]) { Trials = 1 }.Run().ToJson())!["settings"]!.AsObject()
                .Select(entry => entry.Key);
    }

    [Test]
    public void Resume_WithOtherPointsOrTones_IsRefused()
    {
        var study = new Study(new Link(4, 2) { Tones = 4, Modulation = Links.Skewed }, [0], [Detector.Zf]) { Trials = 2 };
        var options = new StudyOptions { Resume = Stored(study.Run()) };
        Modulation turned = Modulation.FromPoints([.. Links.Skewed.Points.Select(Complex.Conjugate)]);
        (study with { Link = study.Link with { Modulation = turned, UsedTones = 3 } }).Invoking(other => other.Run(options))
            .Should().Throw<ArgumentException>().WithMessage("*`modulation` is 4-point-*`used-tones` is unset, not 3*");
        FluentActions.Invoking(() =>
            StudyResult.FromJson(options.Resume.ToJson().Replace("4.5", "4.6", StringComparison.Ordinal)))
            .Should().Throw<Exception>().WithMessage("*constellation is not the one*");
    }

    [TestCase("qpsk", 60, 1)]
    [TestCase("16qam", 128, 1)]
    [TestCase("bpsk", 101, 4)]
    [TestCase("8psk", 99, 2)]
    [TestCase("256qam", 520, 3)]
    public void Code_OfAnyLength_SpansTheSymbolsThatItNeedsAndDecodes(string modulation, int length, int vectors)
    {
        Link link = Links.Read($"--antennas 8 --users 2 --tones 40 --used-tones 32 --taps 4 --bits 8 --modulation {modulation}");
        var code = new LdpcCode(length / 3, length);
        double snrDb = 3.5 * link.Modulation.BitsPerUser - 8;
        StudyPoint point = new Study(link, [snrDb], [Detector.Bmmse]) { Code = code, Trials = 20 }.Run().Points[0];
        (point.Vectors.Total, point.Symbols.Total, point.Blocks!.Total).Should().Be((20 * vectors, 20 * vectors * 64, 40));
        point.Bits.Errors.Should().BePositive();
        point.Blocks.Errors.Should().Be(0);
    }

    [Test]
    public void Code_ThatIsShort_IsSpreadOverTheBand()
    {
        var code = new LdpcCode(12, 24);
        (byte[][] messages, IEnumerable<Transmission> sent) = new CodedLink(
            new Link(1, 1) { Tones = 72, Modulation = Modulation.Bpsk }, code, 1, 20).Draw(0, 1, 0);
        sent.Single().Sent.Where((_, tone) => tone % 3 == 0)
            .Should().Equal(new LdpcCodec(code, 1).Encode(messages[0]).Select(bit => (int)bit));
    }

    [Test]
    public void ExactEngines_OnASmallSymbol_Agree([Values("", "--fine-antennas 1 --fine-bits 3 --pilots 2")] string flags)
    {
        JsonObject[] rows = StudyTool.Simulate(
            $"--antennas 3 --users 2 --tones 4 --used-tones 3 --taps 2 --snr 8 --trials 20 --json {flags}".Trim(),
            "--detectors", "exhaustive,tree,scip,map").Records();
        rows[..3].Should().OnlyContain(row => (long)row["reachedOptimum"]! == 20 && (long)row["bitErrors"]! > 0);
        ((long)rows[3]["bits"]!).Should().Be(20 * 12);
    }

    [TestCase("", "zf,ep,floor")]
    [TestCase(" --code ldpc:12,24", "bmmse,ep")]
    public void Simulate_WithTones_HasItsOwnDefaultDetectors(string flags, string names) =>
        StudyTool.Simulate($"{Small} --snr 20 --trials 1 --json{flags}").Records().Select(row => (string)row["detector"]!)
            .Should().Equal(names.Split(','));

    [TestCase("--detectors zf,gamp", "gamp does not support --tones")]
    [TestCase("--detectors bep", "bep does not support --tones")]
    [TestCase("--detectors nml2", "nml2 does not support --tones")]
    [TestCase("--detectors hotml", "hotml does not support --tones")]
    [TestCase("--detectors tree", "16384 x 4096 in real form*floor")]
    [TestCase("--detectors map", "16384 x 4096 in real form*floor")]
    [TestCase("--modulation 256qam --trials 1e11", "--trials can be at most 34,359,738,367")]
    public void Simulate_RefusesBeforeItStarts(string flags, string message) =>
        StudyTool.Simulate($"--antennas 8 --users 2 --tones 1024 --snr 0 {flags}").ShouldRefuse(message);

    // The rates of a separate simulator in NumPy.
    [TestCase(0, 6.9e-2)]
    [TestCase(10, 1.0e-2)]
    public void Zf_OnThePublishedLink_HasTheKnownRate(double snrDb, double rate)
    {
        Link link = Links.Read("--antennas 64 --users 4 --modulation 16qam --tones 128 --used-tones 100 --taps 15");
        new Study(link, [snrDb], [Detector.Zf]) { Trials = 100 }.Run().Points[0].Bits.Value
            .Should().BeApproximately(rate, 0.1 * rate);
    }

    private static StudyResult Stored(StudyResult result) => StudyResult.FromJson(result.ToJson());
}
