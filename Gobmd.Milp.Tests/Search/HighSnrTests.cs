using System.Numerics;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Search;

/// <summary>Where many x explain the observation almost certainly, the most likely one is still the answer.</summary>
[Parallelizable(ParallelScope.All)]
public class HighSnrTests
{
    private static MlEngine[] Engines => Expect.GeneralEngines;

    [Test]
    public void SolveMl_From30To100Db_HasTheLeastLogObjective() => CheckAgainstEnumeration(0, 1200);

    [Explicit("Minutes long.")]
    [Category("Long")]
    [Test]
    public void SolveMl_From30To100DbAtLength_HasTheLeastLogObjective([Range(0, 3)] int quarter) =>
        CheckAgainstEnumeration(25_000 * quarter, 25_000);

    [TestCaseSource(nameof(Engines))]
    public void SolveMl_SeveralCertainPoints_ReturnsTheOneDeepestInItsBins(MlEngine engine)
    {
        var options = new MlOptions { Engine = engine };
        DetectionProblem qam = OneBit(new[,] { { 1.0 } }, 0.1).WithModulation(Modulation.Qam16);
        DetectionProblem belowDoubles = OneBit(new[,] { { 3, -1 }, { 2, -0.5 } }, 0.001);

        SolveMl(qam, options).Symbols.Should().Equal(3);
        SolveMl(OneBit(new[,] { { 2.0, 1 } }, 0.1), options).Symbols.Should().Equal(1, 1);
        MlResult result = SolveMl(belowDoubles, options);

        (result.Status, result.Objective, result.LowerBound).Should().Be((MlStatus.Optimal, 0.0, 0.0));
        result.Symbols.Should().Equal(1, -1);
        belowDoubles.LogObjective([1, -1])
            .Should().BeApproximately(-2500.0 * 2500 / 2 - Math.Log(2500 * Math.Sqrt(2 * Math.PI)), 1e-5);
    }

    [TestCaseSource(nameof(Engines))]
    public void SolveMl_HugeTermsThatCancel_KeepsTheSmallOnes(MlEngine engine)
    {
        var options = new MlOptions { Engine = engine };
        DetectionProblem dithered = OneBit(new[,] { { 1e14, 0.005 } }, 1).WithDither([1e14]);
        var nearFarEdge = DetectionProblem.Quantized(
            Channel.From(new[,] { { 1e14, 0.005 } }), Quantizer.FromThresholds([0, 1e14]), [1], Noise.FromSigma(1));

        MlResult above = SolveMl(dithered, options), below = SolveMl(nearFarEdge, options);

        above.Symbols.Should().Equal(1, 1);
        below.Symbols.Should().Equal(1, -1);
        // −ln Φ(0.005), from its series.
        double expected = Math.Log(2) - 0.005 * Math.Sqrt(2 / Math.PI) + 0.005 * 0.005 / Math.PI;
        foreach (MlResult result in (MlResult[])[above, below])
        {
            result.Objective.Should().BeApproximately(expected, 1e-8);
            result.LowerBound.Should().BeInRange(expected - 1e-6, result.Objective);
        }
    }

    [Test]
    public void SolveMl_SilentUsersAtHighSnr_ReturnsTheFirstTieAtOnce(
        [Values(MlEngine.Tree, MlEngine.Scip)] MlEngine engine, [Values(0.25, 0.1, 1e-4)] double sigma)
    {
        var h = new double[2, 40];
        (h[0, 5], h[1, 5], h[1, 30]) = (1, 2, 0.9);

        MlResult result = SolveMl(OneBit(h, sigma), new MlOptions { Engine = engine, NodeLimit = 5000 });

        result.Status.Should().Be(MlStatus.Optimal);
        // With little noise the second row is so much surer than the first that its user 30 does not matter either.
        result.Symbols.Should().Equal(Enumerable.Range(0, 40).Select(j => j == 5 || (j == 30 && sigma > 0.01) ? 1 : -1));
    }

    [Test]
    public void SolveMl_TinyGapAmongNearlyCollinearUsers_StopsAtTheFirstCertainPoint(
        [Values(MlEngine.Tree, MlEngine.Scip)] MlEngine engine)
    {
        var h = new Complex[64, 16];
        var r = new Complex[64];
        for (int antenna = 0; antenna < 64; antenna++)
        {
            Complex sample = 0;
            for (int user = 0; user < 16; user++)
            {
                double phase = Math.PI * antenna * Math.Sin(0.3 + user * 0.0022) + user * user;
                h[antenna, user] = Complex.FromPolarCoordinates(1, phase);
                sample += h[antenna, user] * new Complex(user % 3 == 0 ? 1 : -1, user % 5 < 2 ? 1 : -1);
            }
            r[antenna] = new(Math.Sign(sample.Real), Math.Sign(sample.Imaginary));
        }

        MlResult result = SolveMl(
            h, r, Noise.FromSnrDb(70, h), new() { Engine = engine, RelativeGap = 1e-6, NodeLimit = 300_000 });

        result.Status.Should().Be(MlStatus.GapLimit);
        result.Objective.Should().BeLessThan(1e-6);
    }

    [Test]
    public void Run_AtHighSnr_CountsOnlyTheMostLikelyPointAsOptimal()
    {
        var link = new Link(4, 2) { Modulation = Modulation.Qam16 };
        var study = new Study(link, [60], [new ExactDetector(), new EarlyStop()]) { Trials = 100 };
        int atOptimum = Enumerable.Range(0, 100).Select(trial => link.Draw(60, 1, trial).Problem).Count(problem =>
            LogReference.LogObjective(problem, new EarlyStop().Detect(problem).Symbols)
            <= LogReference.Least(problem) * (1 - 1e-6));

        IReadOnlyList<StudyPoint> points = study.Run().Points;

        atOptimum.Should().BeLessThan(90);
        points[1].ReachedOptimum.Should().Be(atOptimum);
    }

    private static DetectionProblem OneBit(double[,] h, double sigma) =>
        DetectionProblem.OneBit(Channel.From(h), [.. Enumerable.Repeat(1.0, h.GetLength(0))], Noise.FromSigma(sigma));

    private static void CheckAgainstEnumeration(int first, int count)
    {
        int tiny = 0;
        for (int seed = first; seed < first + count; seed++)
        {
            // Priors and fixed symbols seldom leave f tiny, so few problems have them.
            var features = (Features)(seed / 2 % (seed % 5 == 0 ? 32 : 8));
            DetectionProblem problem = RandomProblems.Draw(seed, 9, features, snrDb: 30 + seed % 71);
            double least = LogReference.Least(problem), tolerance = 1e-6 * Math.Max(1, -least);
            tiny += least < -700 ? 1 : 0;
            int[]? agreed = null;
            foreach (MlEngine engine in Engines)
            {
                MlResult result = SolveMl(problem, new MlOptions { Engine = engine });
                string what = $"seed {seed}, {engine}";
                result.Status.Should().Be(MlStatus.Optimal, what);
                LogReference.LogObjective(problem, result.Symbols).Should().BeApproximately(least, tolerance, what);
                problem.LogObjective(result.Symbols).Should().BeApproximately(least, tolerance, what);
                result.LowerBound.Should().BeInRange(0, Math.Exp(least + tolerance / 100) + 1e-300, what);
                result.Symbols.Should().Equal(agreed ??= result.Symbols, what);
            }
        }
        tiny.Should().BeGreaterThan(count / 5, "f must often be below the range of a double");
    }

    private sealed class EarlyStop : IDetector
    {
        public string Name => "early";

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default) =>
            new(SolveMl(problem, new MlOptions { Engine = MlEngine.Tree, RelativeGap = 1e-6 }, cancellationToken).Symbols);
    }
}
