using Gobmd.Signal;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class ErrorRateTests
{
    // From scipy.stats.beta.ppf.
    [TestCase(1, 10, 0.002528579, 0.4450161)]
    [TestCase(17, 1_000, 0.009933513, 0.0270795)]
    [TestCase(500, 1_000, 0.4685492, 0.5314508)]
    [TestCase(3, 1_000_000_000, 6.186721e-10, 8.767273e-09)]
    public void Interval_OfIndependentDraws_IsClopperPearson(long errors, long trials, double lower, double upper)
    {
        var rate = new ErrorRate(errors, errors, trials, 1);
        rate.Lower.Should().BeApproximately(lower, 1e-4 * lower);
        rate.Upper.Should().BeApproximately(upper, 1e-4 * upper);
    }

    [Test]
    public void Interval_WithoutErrors_BoundsByTrialsNotBits()
    {
        var rate = new ErrorRate(0, 0, 1000, 32);
        (rate.Value, rate.Lower).Should().Be((0, 0));
        rate.Upper.Should().BeApproximately(1 - Math.Pow(0.025, 1 / 1000.0), 1e-9);
    }

    [Test]
    public void Interval_WhenWholeTrialsFail_IsThatOfTheTrials()
    {
        ErrorRate bits = new(17 * 32, 17 * 32 * 32, 1000, 32), vectors = new(17, 17, 1000, 1);
        bits.Upper.Should().BeApproximately(vectors.Upper, 1e-9);
        bits.StandardError.Should().BeApproximately(Math.Sqrt(0.017 * 0.983 / 1000), 1e-12);
    }

    [TestCase(0, 0, 0)]
    [TestCase(1, 3, 9)]
    [TestCase(5, 40, 320)]
    [TestCase(5, 10, 20)]
    public void Interval_AtTheEdges_StaysOrdered(long trials, long errors, long squares)
    {
        var rate = new ErrorRate(errors, squares, trials, 8);
        new[] { 0, rate.Lower, rate.Value, rate.Upper, 1 }.Should().BeInAscendingOrder();
    }

    [Test]
    public void Interval_OfBurstyErrors_CoversTheTrueRate()
    {
        // One trial in ten has 1 to 15 of its 32 bits wrong. Taking the bits as independent would cover half the time.
        const double Truth = 0.1 * 8 / 32;
        var random = new Random(1);
        int covered = Enumerable.Range(0, 1000).Count(_ =>
        {
            int[] errors = [.. Enumerable.Range(0, 300).Select(_ => random.Next(10) == 0 ? random.Next(1, 16) : 0)];
            var rate = new ErrorRate(errors.Sum(), errors.Sum(count => count * count), errors.Length, 32);
            return rate.Lower <= Truth && Truth <= rate.Upper;
        });
        covered.Should().BeInRange(935, 985);
    }

    // From scipy.stats.t.ppf and beta.ppf, with 2,000 bits in a trial.
    [TestCase(2, 500, 127_000, 0.01818269, 0.40736111)]
    [TestCase(12, 3000, 900_000, 0.0914813, 0.16558581)]
    public void Interval_OfFewLongTrials_AllowsForTheirUncertainSpread(
        long trials, long errors, long squares, double lower, double upper)
    {
        var rate = new ErrorRate(errors, squares, trials, 2000);
        rate.Lower.Should().BeLessThanOrEqualTo(lower * (1 + 1e-6)).And.BeGreaterThan(0.99 * lower);
        rate.Upper.Should().BeApproximately(upper, 1e-6 * upper);
    }

    [Test]
    public void Interval_OfFewLongTrials_CoversTheTrueRate([Values(5, 12, 20)] int trials)
    {
        // As in a codeword under slow fading, each trial has an error rate of its own.
        var fading = new Beta(8, 56, new Random(trials));
        int covered = Enumerable.Range(0, 4000).Count(_ =>
        {
            long[] errors = [.. fading.Samples().Take(trials).Select(rate => (long)Math.Round(2000 * rate))];
            var rate = new ErrorRate(errors.Sum(), errors.Sum(count => count * count), trials, 2000);
            return rate.Lower <= fading.Mean && fading.Mean <= rate.Upper;
        });
        (covered / 4000.0).Should().BeInRange(0.94, 0.965);
    }

    [Test]
    public void Interval_OfVeryFewShortTrials_CoversTheTrueRate([Values(3, 5)] int trials)
    {
        // Each trial's rate is uniform on 0 to 1, so each count of its four bits is as likely as any other.
        int outcomes = (int)Math.Pow(5, trials);
        int covered = Enumerable.Range(0, outcomes).Count(outcome =>
        {
            int[] errors = [.. Enumerable.Range(0, trials).Select(trial => outcome / (int)Math.Pow(5, trial) % 5)];
            var rate = new ErrorRate(errors.Sum(), errors.Sum(count => count * count), trials, 4);
            return rate.Lower <= 0.5 && 0.5 <= rate.Upper;
        });
        ((double)covered / outcomes).Should().BeGreaterThan(0.95);
    }

    [Test]
    public void Intervals_OfAStudyWhoseTrialsFailWhole_FollowTheSpreadBetweenTrials([Values] bool isCoded)
    {
        const int Trials = 40;
        var study = new Study(new Link(32, 4), [10], [new SometimesInverted()]) { Trials = Trials };
        if (isCoded)
            study = study with { Code = new LdpcCode(40, 80), BlockLength = 40 };
        StudyResult whole = study.Run();
        StudyPoint[] single =
            [.. Enumerable.Range(0, Trials).Select(trial => study.Run(new() { Shard = new(trial, Trials) }).Points[0])];

        whole.Settings.Rates.Should().HaveCount(isCoded ? 5 : 3);
        foreach (RateKind kind in whole.Settings.Rates)
        {
            double expected = single.Select(point => kind.Of(point).Value).PopulationStandardDeviation() / Math.Sqrt(Trials);
            ErrorRate rate = kind.Of(whole.Points[0]);
            rate.StandardError.Should().BeApproximately(expected, 1e-9, kind.Key);
            (rate.Upper - rate.Lower).Should().BeInRange(3.9 * expected, 4.5 * expected, kind.Key);
        }
    }

    /// <summary>Gets nearly everything wrong on half of the channels, and nearly everything right on the others.</summary>
    private sealed class SometimesInverted : IDetector
    {
        public string Name => "sometimes-inverted";

        public bool GivesLlr => true;

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
        {
            int sign = Math.Sign(problem.Channel.Row(0)[0]);
            return new([]) { Llr = [.. Detector.Bmmse.DetectSoft(problem, cancellationToken).Llr!.Select(llr => sign * llr)] };
        }
    }
}
