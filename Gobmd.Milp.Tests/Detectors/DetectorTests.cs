using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Detectors;

public sealed class DetectorTests
{
    private static readonly IDetector[] All =
    [
        Detector.Mrc, Detector.Zf, Detector.Bzf, Detector.Bmmse, Detector.Bep,
        Detector.Nml, Detector.Nml2(), Detector.Hotml(), Detector.Gamp,
    ];

    private static IEnumerable<string> Names => All.Select(detector => detector.Name);

    [Test]
    public void Zf_IsTheSignOfThePseudoInverse()
    {
        foreach (DetectionProblem problem in Problems(new Link(6, 3), 5, 50))
        {
            Detector.Zf.Detect(problem).Symbols
                .Should().Equal(Signs(problem.Channel.ToMatrix().PseudoInverse() * Received(problem)));
        }
    }

    [Test]
    public void Bmmse_FollowsTheArcsineLaw()
    {
        foreach (DetectionProblem problem in Problems(new Link(7, 4), 15, 50))
        {
            Matrix<double> H = problem.Channel.ToMatrix();
            Matrix<double> C =
                H * H.Transpose() + Math.Pow(problem.Noise.Sigma, 2) * Matrix<double>.Build.DenseIdentity(H.RowCount);
            Matrix<double> D = Matrix<double>.Build.DenseOfDiagonalVector(C.Diagonal().PointwisePower(-0.5));
            Matrix<double> signs = (D * C * D).PointwiseMinimum(1).PointwiseAsin();
            Detector.Bmmse.Detect(problem).Symbols.Should().Equal(Signs(H.Transpose() * D * signs.Solve(Received(problem))));
        }
    }

    [Test]
    public void Nml_MatchesSlowProjectedGradient()
    {
        Problems(new Link(8, 3), 5, 60).Count(problem => Detector.Nml.Detect(problem).Symbols.SequenceEqual(Slow(problem)))
            .Should().BeGreaterThanOrEqualTo(59, "stopping at a change of 1e-3 moves only an entry that is nearly zero");

        static int[] Slow(DetectionProblem problem)
        {
            Matrix<double> A =
                Matrix<double>.Build.DenseOfDiagonalVector(Received(problem) / problem.Noise.Sigma) * problem.Channel.ToMatrix();
            Vector<double> x = Vector<double>.Build.Dense(A.ColumnCount);
            double step = Math.Pow(A.L2Norm(), -2);
            for (int round = 0; round < 1000; round++)
            {
                x += step * A.TransposeThisAndMultiply((A * x).Map(t => Normal.PDF(0, 1, t) / Normal.CDF(0, 1, t)));
                x *= Math.Min(1, Math.Sqrt(x.Count) / x.L2Norm());
            }
            return Signs(x);
        }
    }

    [Test]
    public void Nml2_WithEveryCandidate_FindsTheOptimum()
    {
        foreach (DetectionProblem problem in Problems(new Link(6, 3), 5, 30))
            Detector.Nml2(ratio: 1e9).Detect(problem).Symbols.Should().Equal(Reference.Enumerate(problem).Symbols);
    }

    [Test]
    public void Nml2_WithOneCandidate_IsNml()
    {
        foreach (DetectionProblem problem in Problems(new Link(6, 3), 5, 30))
        {
            Detector.Nml2(ratio: 1e9, maxCandidates: 1).Detect(problem).Symbols
                .Should().Equal(Detector.Nml.Detect(problem).Symbols);
        }
    }

    [Test]
    public void Gamp_ApproachesTheBitwisePosterior()
    {
        int differences = 0;
        foreach (DetectionProblem problem in Problems(new Link(18, 3), 0, 100))
        {
            Vector<double> mean = Reference.AllVectors(6, 2)
                .Select(x => Math.Exp(-Reference.Objective(problem, x)) * Vector<double>.Build.Dense(6, j => x[j]))
                .Aggregate((sum, next) => sum + next);
            differences += Detector.Gamp.Detect(problem).Symbols.Zip(Signs(mean)).Count(pair => pair.First != pair.Second);
        }
        differences.Should().BeLessThan(6, "that is 1% of the bits");
    }

    [Test]
    public void Detect_AtAnySnr_StaysSensible([ValueSource(nameof(Names))] string name)
    {
        StudyResult result = new Study(new Link(32, 3), [-200, 40, 100, 200], [Named(name)]) { Trials = 40 }.Run();
        result.Points[0].Bits.Value.Should().BeInRange(0.35, 0.65);
        result.Points.Skip(1).Should().OnlyContain(point => point.Bits.Errors <= 1);
    }

    [Test]
    public void Detect_OnAnyScale_GivesTheSameSymbols([ValueSource(nameof(Names))] string name, [Values(-600, 600)] int exponent)
    {
        foreach (DetectionProblem problem in Problems(new Link(9, 3), 8, 10))
        {
            double scale = Math.ScaleB(1, exponent);
            Assert.That(
                Named(name).Detect(Scaled(problem, scale)).Symbols, Is.EqualTo(Named(name).Detect(Scaled(problem, 1)).Symbols));
        }

        static DetectionProblem Scaled(DetectionProblem problem, double scale) => DetectionProblem.OneBit(
            Channel.From(problem.Channel.ToMatrix() * scale), Received(problem).ToArray(),
            Noise.FromSigma(problem.Noise.Sigma * scale));
    }

    [Test]
    public void Detect_OnDegenerateChannels_ReturnsSigns([ValueSource(nameof(Names))] string name)
    {
        double[][,] channels =
            [new double[2, 3], new double[,] { { 1, 1, 1 }, { 1, 1, 1 } }, new double[,] { { 1, 0, -2 }, { 0, 0, 0 } }];
        foreach (double[,] H in channels)
        {
            foreach (double sigma in new[] { 1e-14, 1, 1e100 })
            {
                Named(name).Detect(DetectionProblem.OneBit(Channel.From(H), [1.0, -1], Noise.FromSigma(sigma))).Symbols
                    .Should().HaveCount(3).And.OnlyContain(symbol => Math.Abs(symbol) == 1);
            }
        }
    }

    [Test]
    public void Linear_WithFineQuantiserAndLittleNoise_Recovers64Qam(
        [Values("zf", "bzf", "bmmse", "bep", "gamp")] string name, [Values(0, 0.7)] double dither)
    {
        var link = new Link(16, 4) { Modulation = Modulation.Qam64, ConverterBits = 7, Dither = dither };
        new Study(link, [40], [Named(name)]) { Trials = 50 }.Run().Points[0].Bits.Errors.Should().Be(0);
    }

    [Test]
    public void Linear_WithManyDitheredSigns_Recovers16Qam([Values("zf", "bzf", "bmmse", "bep", "gamp")] string name)
    {
        var link = new Link(150, 2) { Modulation = Modulation.Qam16, Dither = 1 };
        new Study(link, [20], [Named(name)]) { Trials = 30 }.Run().Points[0].Bits.Value.Should().BeLessThan(0.01);
    }

    [Test]
    public void RequireSupport_NamesTheDetectorAndTheFeature()
    {
        var link = new Link(4, 2);
        (IDetector, Link, string)[] refusals =
        [
            (Detector.Nml, link with { Modulation = Modulation.Qam16 }, "*nml *16qam*"),
            (Detector.Hotml(), link with { ConverterBits = 2 }, "*hotml*thresholds*"),
            (Detector.Nml2(), link with { Dither = 1 }, "*nml2*dither*"),
            (Detector.Zf, link with { PriorSigma = 1 }, "*zf*priors*"),
            (Detector.Bmmse, link with { KnownUsers = 1 }, "*bmmse*fixed symbols*"),
            (new ExactDetector(MlEngine.LpTree), link with { Dither = 1 }, "*lp-tree*dither*"),
        ];
        foreach ((IDetector detector, Link extended, string message) in refusals)
        {
            detector.Invoking(each => each.RequireSupport(extended.Draw(10, 1, 0).Problem))
                .Should().Throw<NotSupportedException>().WithMessage(message);
        }
    }

    private static IDetector Named(string name) => All.Single(detector => detector.Name == name);

    private static IEnumerable<DetectionProblem> Problems(Link link, double snrDb, int count) =>
        Enumerable.Range(0, count).Select(trial => link.Draw(snrDb, 3, trial).Problem);

    private static Vector<double> Received(DetectionProblem problem) =>
        Vector<double>.Build.DenseOfEnumerable(problem.Bins.Select(bin => 2.0 * bin - 1));

    private static int[] Signs(Vector<double> x) => [.. x.Select(value => value < 0 ? -1 : 1)];
}
