using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Bounds;

public sealed class FloorStudyTests
{
    // With 6 users the floor can afford to reveal nothing; with 10 it must reveal.
    [TestCase(24, 6, 0, 100, 0.9)]
    [TestCase(24, 6, 8, 200, 0.9)]
    [TestCase(30, 10, 3, 120, 0.8)]
    public void Floor_LiesJustBelowMap(int antennas, int users, double snrDb, int trials, double leastRatio)
    {
        var study = new Study(new(antennas, users), [snrDb], [new MapDetector(), Detector.Floor]) { Trials = trials };
        long[] errors = [.. study.Run().Points.Select(point => point.Bits.Errors)];
        errors[0].Should().BeGreaterThan(15);
        // The two decide few bits differently, and either may win those: this allows two standard deviations if a tenth differ.
        double luck = users > 6 ? 2 * Math.Sqrt(0.1 * errors[0]) : 0;
        ((double)errors[1]).Should().BeInRange(leastRatio * errors[0], errors[0] + luck);
    }

    [Test]
    public void Floor_IsGivenTheTruth_AndAllElseAsTheOthersAre()
    {
        var known = new Link(6, 3) { PriorSigma = 1, KnownUsers = 1, Dither = 0.5, ConverterBits = 2 };
        Link[] links =
        [
            known, known with { EstimationError = 0.5 }, known with { Pilots = 3 },
            known with { Pilots = 4, Estimator = ChannelEstimator.Map, TrustEstimate = true },
        ];
        long best = BitErrors(known, new MapDetector { LlrTolerance = 1e-6 });
        links.Select(link => BitErrors(link, Detector.Floor)).Should().AllBeEquivalentTo(best);
        links.Skip(1).Select(link => BitErrors(link, new MapDetector())).Should().OnlyContain(errors => errors > best);

        static long BitErrors(Link link, IDetector detector) =>
            new Study(link, [2], [detector]) { Trials = 200 }.Run().Points[0].Bits.Errors;
    }

    [Test]
    public void Floor_OnAWidebandLinkWithMixedConverters_IsTheSameWithPilots([Values] bool isPsk)
    {
        var known = new Link(6, 2) { Tones = 8, Taps = 2, FineAntennas = 2, FineBits = 3 };
        var study = new Study(isPsk ? known with { Modulation = Modulation.Psk8 } : known, [3], [Detector.Floor]) { Trials = 5 };
        (study with { Link = study.Link with { Pilots = 2 } }).Run().Points[0].Bits.Errors
            .Should().Be(study.Run().Points[0].Bits.Errors).And.BePositive();
    }

    [Test]
    public void Floor_HasOnlyBits_AndNoPartInTheOptimum()
    {
        var study = new Study(new(4, 2), [0], [Detector.Floor, new ExactDetector()]) { Trials = 50 };
        StudyPoint floor = StudyResult.FromJson(study.Run().ToJson()).Points[0];
        floor.IsBound.Should().BeTrue();
        floor.Bits.Errors.Should().BePositive();
        new[] { floor.Symbols.Total, floor.Vectors.Total, floor.Compared, floor.ReachedOptimum }.Should().AllBeEquivalentTo(0);
        floor.ToRow().Where(entry => entry.Value is not null).Select(entry => entry.Key).Should().Equal(
            "detector", "snrDb", "sigma", "N0", "trials", "bits", "bitErrors", "ber", "berStandardError", "berLower", "berUpper",
            "limited", "compared", "reachedOptimum", "secondsPerDetection");
    }

    [Test]
    public void Floor_AndAnExactDetector_NeverMakeEachOtherRunAgain()
    {
        var exact = new CountedExact();
        Study both = new(new(4, 2), [0], [exact, Detector.Floor]) { Trials = 30 };
        StudyResult[] apart = [.. both.Detectors.Select(detector => (both with { Detectors = [detector] }).Run())];
        StudyResult merged = StudyResult.Merge(apart);
        merged.IsComplete.Should().BeTrue();
        merged.Warnings.Should().BeEmpty();
        int before = exact.Calls;
        both.Run(new() { Resume = apart[0] });
        exact.Calls.Should().Be(before + 1, "one call warms it up");
    }

    [Test]
    public void ErrorTarget_CountsTheFloorsTrialsWithABitError()
    {
        // With so few users the floor decides as map does.
        var study = new Study(new(6, 2), [5], [new MapDetector()]) { ErrorTarget = 20 };
        (study with { Detectors = [Detector.Floor] }).Run().Points[0].Trials
            .Should().Be(study.Run().Points[0].Trials).And.BeInRange(21, 999);
    }

    [Test]
    public void Floor_OutsideAStudy_SaysWhyItCannotDetect()
    {
        DetectionProblem problem = new Link(4, 2).Draw(0, 1, 0).Problem;
        FluentActions.Invoking(() => Detector.Floor.Detect(problem))
            .Should().Throw<NotSupportedException>().WithMessage("floor*told what was sent*study*");
    }

    private sealed class CountedExact : IDetector
    {
        private int calls;

        public int Calls => calls;

        public string Name => "exact";

        public bool IsExact => true;

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
        {
            Interlocked.Increment(ref calls);
            return new ExactDetector().Detect(problem, cancellationToken);
        }
    }
}
