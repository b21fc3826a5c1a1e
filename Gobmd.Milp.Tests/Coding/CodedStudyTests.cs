using Gobmd.Signal;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Coding;

public sealed class CodedStudyTests
{
    private static readonly LdpcCode Code = new(48, 96);

    [Test]
    public void BlockErrorRate_InGaussianNoise_IsThePublishedOne() => HoldAgainstPublishedRates(1000);

    [Test]
    [Explicit("Minutes long.")]
    [Category("Long")]
    public void BlockErrorRate_InGaussianNoise_IsThePublishedOne_Closely() => HoldAgainstPublishedRates(50_000);

    [Test]
    public void Run_WithOneUsersLlrsTurnedOver_LosesJustThatUsersBlocks([Values(2, 4, 8)] int levels, [Values(0, 1)] int known)
    {
        var link = new Link(16, 3) { Modulation = Modulation.FromLevels(levels), ConverterBits = 8, KnownUsers = known };
        var tree = new ExactDetector { LlrClip = 20 };
        int bits = link.Modulation.BitsPerDimension;
        IDetector[] detectors = [tree, Spoiling(0), Spoiling(2)];

        StudyResult result = new Study(link, [30], detectors) { Code = Code, Trials = 5 }.Run();

        result.Points.Select(point => point.Blocks!.Errors).Should().Equal(0, known == 0 ? 5 : 0, 5);
        StudyPoint spoilt = result.Points[2];
        (spoilt.Blocks!.Total, spoilt.DecodedBits!.Total).Should().Be((5 * (3 - known), 5 * (3 - known) * 48));
        spoilt.DecodedBits.Errors.Should().BeInRange(5 * 12, 5 * 48);
        (spoilt.Bits.Errors, spoilt.Bits.Total).Should().Be((5 * 96, 5 * (3 - known) * 96));
        long vectors = 5 * 48 / bits;
        (spoilt.Vectors.Errors, spoilt.Vectors.Total, spoilt.Compared, spoilt.ReachedOptimum)
            .Should().Be((vectors, vectors, vectors, 0));

        IDetector Spoiling(int user) => new OwnDetector($"spoils {user}", problem =>
            [.. tree.DetectSoft(problem).Llr!.Select((llr, k) => k / bits % 3 == user ? -llr : llr)]);
    }

    [Test]
    public void Draw_MapsEachUsersCodeword_AsTs38211Does()
    {
        (byte[][] messages, IEnumerable<Transmission> sent) =
            new CodedLink(new Link(2, 2) { Modulation = Modulation.Qam64 }, Code, 1, 20).Draw(0, 1, 0);

        messages[0].Should().NotEqual(messages[1]);
        foreach ((int user, byte[] message) in messages.Index())
        {
            IEnumerable<int[]> signs = new LdpcCodec(Code, 6).Encode(message).Select(bit => 1 - 2 * bit).Chunk(6);
            sent.Select(each => (each.Sent[user], each.Sent[2 + user])).Should()
                .Equal(signs.Select(s => (s[0] * (4 - s[2] * (2 - s[4])), s[1] * (4 - s[3] * (2 - s[5])))));
        }
    }

    [TestCase(1, 48)]
    [TestCase(10, 5)]
    [TestCase(48, 1)]
    [TestCase(int.MaxValue, 1)]
    public void Run_HoldsTheChannelAndItsEstimate_ForABlock(int block, int channels)
    {
        var seen = new List<DetectionProblem>();
        var study = new Study(new Link(8, 2) { Pilots = 4 }, [0], [new OwnBatchDetector(seen.AddRange)])
        {
            Code = Code,
            BlockLength = block,
            Trials = 2,
        };

        study.Run();

        seen.Should().HaveCount(2 * 48);
        string[] entries = [.. seen.Select(problem => string.Join(' ', problem.Channel.Entries.ToArray()))];
        entries.Distinct().Should().HaveCount(2 * channels);
        entries[..48].Chunk(Math.Min(block, 48)).Should().OnlyContain(held => held.Distinct().Count() == 1);
        seen.Select(problem => string.Concat(problem.Bins)).Distinct().Count().Should().BeGreaterThan(80);
    }

    [Test]
    public void Run_WithPilots_MeasuresTheEstimatesError()
    {
        var link = new Link(32, 4) { Pilots = 20 };
        StudyResult result = new Study(link, [6.02], [Detector.Bmmse]) { Code = Code, BlockLength = 10, Trials = 20 }.Run();
        (10 * Math.Log10(result.Points[0].EstimationMse)).Should().BeApproximately(-7.25, 0.2);
    }

    [Test]
    public void Run_OfABatchDetector_CountsAsOneProblemAtATime([Values(7, 48, 1000)] int size)
    {
        var sizes = new List<int>();
        IDetector[] detectors = [Detector.Bmmse, new OwnBatchDetector(problems => sizes.Add(problems.Count))];
        var study = new Study(new Link(4, 2), [1], detectors) { Code = Code, Trials = 30 };

        StudyResult result = study.Run(new() { BatchSize = size });

        result.Points[1].DecodedBits!.Errors.Should().Be(result.Points[0].DecodedBits!.Errors).And.BePositive();
        (sizes.Sum(), sizes.Max()).Should().Be((30 * 48, size < 48 ? size : size / 48 * 48));
    }

    [Test]
    public void Run_OfTrialsTooLargeToHold_GivesEachDetectorTheSameProblems()
    {
        IDetector[] detectors = [new OwnDetector("first", Matched), new OwnDetector("second", Matched)];

        StudyResult result = new Study(new Link(2048, 12), [-16], detectors) { Code = Code, Trials = 1 }.Run();

        result.Points[1].Bits.Errors.Should().Be(result.Points[0].Bits.Errors).And.BeInRange(1, 12 * 96 / 8);
        result.Points[1].Blocks!.Errors.Should().BeLessThan(3);

        static double[] Matched(DetectionProblem problem)
        {
            var llr = new double[problem.Channel.Columns];
            for (int i = 0; i < problem.Bins.Length; i++)
            {
                for (int j = 0; j < llr.Length; j++)
                    llr[j] += (2 * problem.Bins[i] - 1) * problem.Channel.Row(i)[j] * 1.6 / problem.Noise.Sigma;
            }
            return llr;
        }
    }

    [Test]
    public void Run_WithFewerIterations_LosesMoreBlocks()
    {
        var study = new Study(new Link(4, 2), [3], [Detector.Bmmse]) { Code = Code, Trials = 40 };
        (study with { Iterations = 2 }).Run().Points[0].Blocks!.Errors
            .Should().BeGreaterThan(2 * study.Run().Points[0].Blocks!.Errors);
    }

    [Test]
    public void Run_OfADetectorThatGivesNaN_NamesIt() =>
        new Study(new Link(4, 1), [3], [new OwnDetector("mine", _ => [1, double.NaN])]) { Code = Code }
            .Invoking(study => study.Run()).Should().Throw<InvalidOperationException>().WithMessage("*mine*2 LLRs*NaN*");

    // Sionna's tutorial "5G Channel Coding and Rate-Matching: Polar vs. LDPC Codes". At rate 1/2 with QPSK, the SNR is Eb/N0.
    private static void HoldAgainstPublishedRates(int trials)
    {
        double[] snrs = [1, 2, 2.5, 3, 3.5], rates = [0.508, 0.149, 0.0662, 0.0255, 0.00575];
        double[] errors = [5083, 1493, 662, 255, 115];
        var one = Channel.From(new System.Numerics.Complex[,] { { 1 } });
        var link = new Link(1, 1) { Channels = ChannelModel.FromSet([one]), ConverterBits = 8 };

        StudyResult result = new Study(link, snrs, [new ExactDetector()]) { Code = new(64, 128), Trials = trials }.Run();

        foreach ((StudyPoint point, double rate, double count) in result.Points.Zip(rates, errors))
        {
            double deviation = Math.Sqrt(rate * (1 - rate) * (1.0 / trials + rate / count));
            point.Blocks!.Value.Should().BeApproximately(rate, 3.5 * deviation, $"at {point.SnrDb} dB");
        }
    }

    private sealed class OwnDetector(string name, Func<DetectionProblem, double[]> llr) : IDetector
    {
        public string Name => name;

        public bool GivesLlr => true;

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken) => new([]) { Llr = llr(problem) };
    }

    private sealed class OwnBatchDetector(Action<IReadOnlyList<DetectionProblem>> watch) : IBatchDetector
    {
        public string Name => "batched";

        public bool GivesLlr => true;

        public IReadOnlyList<Detection> DetectBatch(IReadOnlyList<DetectionProblem> problems, bool soft, CancellationToken token)
        {
            watch(problems);
            soft.Should().BeTrue();
            return [.. problems.Select(problem => Detector.Bmmse.DetectSoft(problem, token))];
        }
    }
}
