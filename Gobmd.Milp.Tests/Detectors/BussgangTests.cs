using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Detectors;

/// <summary>The linear and Bussgang detectors against their formulas in dense linear algebra.</summary>
public sealed class BussgangTests
{
    private static readonly Link[] Links =
    [
        new(9, 3),
        new(12, 2) { Modulation = Modulation.Qam16 },
        new(6, 3) { Modulation = Modulation.Qam16, ConverterBits = 2, Dither = 0.5 },
        new(4, 3) { Modulation = Modulation.Qam64, ConverterBits = 6 },
        new(8, 2) { Thresholds = [-0.3, 1] },
    ];

    private static IEnumerable<int> LinkNumbers => Enumerable.Range(0, Links.Length);

    // From a separate implementation over 3,000 trials, whose own error is taken to be that of these.
    [Test]
    public void BitErrorRates_MatchASeparateImplementation()
    {
        StudyResult result = new Study(new Link(32, 8), [10], [Detector.Mrc, Detector.Bzf, Detector.Bep]) { Trials = 3000 }.Run();
        foreach ((StudyPoint point, double rate) in result.Points.Zip([5.8e-2, 1.8e-2, 1.12e-2]))
            point.Bits.Value.Should().BeApproximately(rate, 2 * Math.Sqrt(2) * point.Bits.StandardError, point.Detector);
    }

    [Test]
    public void Mrc_OnSigns_IsTheSignOfTheMatchedFilter()
    {
        foreach (DetectionProblem problem in Problems(Links[0]))
        {
            Vector<double> r = CreateVector.DenseOfEnumerable(problem.Bins.Select(bin => 2.0 * bin - 1));
            Detector.Mrc.Detect(problem).Symbols.Should().Equal(Slice(problem, problem.Channel.ToMatrix().Transpose() * r));
        }
    }

    [Test]
    public void Mrc_OfOneUser_Recovers64Qam([Values(5, 8)] int bits)
    {
        var link = new Link(64, 1) { Modulation = Modulation.Qam64, ConverterBits = bits, Dither = 1 };
        new Study(link, [30], [Detector.Mrc]) { Trials = 100 }.Run().Points[0].Bits.Errors.Should().Be(0);
    }

    [Test]
    public void Bzf_IsThePseudoInverseOfTheBussgangChannel([ValueSource(nameof(LinkNumbers))] int link)
    {
        foreach (DetectionProblem problem in Problems(Links[link]))
        {
            (Matrix<double> A, _, Vector<double> u) = Linearise(problem);
            Detector.Bzf.Detect(problem).Symbols.Should().Equal(Slice(problem, A.PseudoInverse() * u));
        }
    }

    [Test]
    public void Bmmse_GivesTheLlrsOfTheUnbiasedEstimate([ValueSource(nameof(LinkNumbers))] int link)
    {
        foreach (DetectionProblem problem in Problems(Links[link]))
        {
            (Matrix<double> A, Matrix<double> S, Vector<double> u) = Linearise(problem);
            double energy = problem.Modulation.EnergyPerDimension;
            Matrix<double> filter = energy * A.Transpose() * (energy * A * A.Transpose() + S).Inverse();
            Vector<double> bias = (filter * A).Diagonal(), estimate = (filter * u).PointwiseDivide(bias);

            Detection detection = Detector.Bmmse.DetectSoft(problem);
            detection.Symbols.Should().Equal(Slice(problem, estimate));
            detection.Llr.Should().Equal(Llrs(problem, estimate, energy * (1 / bias - 1)), AreClose);
        }
    }

    [Test]
    public void Bep_FollowsItsIteration([ValueSource(nameof(LinkNumbers))] int link)
    {
        foreach (DetectionProblem problem in Problems(Links[link]))
        {
            (Matrix<double> A, Matrix<double> S, Vector<double> u) = Linearise(problem);
            Matrix<double> whitened = S.Solve(A).Transpose();
            Vector<double> lambda = CreateVector.Dense(A.ColumnCount, 1e-4), gamma = 0 * lambda, m = gamma, c = m, t = m;
            for (int round = 0; round <= 5; round++)
            {
                Matrix<double> V = (whitened * A + CreateMatrix.DenseOfDiagonalVector(lambda)).Inverse();
                m = V * (whitened * u + gamma);
                c = 1 / (1 / V.Diagonal() - lambda);
                t = c.PointwiseMultiply(m.PointwiseDivide(V.Diagonal()) - gamma);
                for (int k = 0; k < m.Count; k++)
                {
                    (int A, double P)[] weights = Posterior(problem, t[k], c[k]);
                    double mean = weights.Sum(each => each.P * each.A);
                    double w = Math.Max(weights.Sum(each => each.P * Math.Pow(each.A - mean, 2)), 5e-7);
                    if (1 / w - 1 / c[k] > 5e-7)
                        (lambda[k], gamma[k]) = ((lambda[k] + 1 / w - 1 / c[k]) / 2, (gamma[k] + mean / w - t[k] / c[k]) / 2);
                }
            }
            Detection detection = Detector.Bep.DetectSoft(problem);
            detection.Symbols.Should().Equal(Slice(problem, m));
            detection.Llr.Should().Equal(Llrs(problem, t, c), AreClose);
        }
    }

    [Test]
    public void Gain_IsTheSumOverAllBins([Range(1, 8)] int bits)
    {
        var random = new Random(bits);
        Quantizer even = Quantizer.Uniform(bits, 1);
        foreach (Quantizer quantizer in new[] { even, Quantizer.FromThresholds([.. even.Thresholds.Select(Math.Sinh)]) })
        {
            for (int count = 0; count < 200; count++)
            {
                double deviation = Math.Exp(8 * random.NextDouble() - 5), shift = count % 2 * (12 * random.NextDouble() - 6);
                new GaussianBins(quantizer).Gain(deviation, shift)
                    .Should().BeApproximately(Bins(quantizer, deviation, shift).Sum(bin => bin.Share), 1e-10);
            }
        }
    }

    private static IEnumerable<DetectionProblem> Problems(Link link) =>
        Enumerable.Range(0, 20).Select(trial => link.Draw(8, 4, trial).Problem);

    private static bool AreClose(double found, double expected) => Math.Abs(found - expected) <= 1e-4 * (1 + Math.Abs(expected));

    private static IEnumerable<int> Slice(DetectionProblem problem, Vector<double> x) => x.Select(problem.Modulation.Slice);

    private static (double Mean, double Share)[] Bins(Quantizer quantizer, double deviation, double shift)
    {
        double[] edges = [-1e3, .. quantizer.Thresholds.Select(threshold => (threshold + shift) / deviation), 1e3];
        return [.. edges.Zip(edges.Skip(1), (from, to) =>
        {
            double mass = Normal.CDF(0, 1, to) - Normal.CDF(0, 1, from), moment = Normal.PDF(0, 1, from) - Normal.PDF(0, 1, to);
            return mass > 1e-14 ? (moment / mass, moment * moment / mass) : (0, 0);
        })];
    }

    // u = Ax + w, with Cov(w) = S.
    private static (Matrix<double> A, Matrix<double> S, Vector<double> U) Linearise(DetectionProblem problem)
    {
        Matrix<double> H = problem.Channel.ToMatrix();
        double energy = problem.Modulation.EnergyPerDimension;
        Matrix<double> C = energy * H * H.Transpose() + problem.Noise.N0 / 2 * CreateMatrix.DenseIdentity<double>(H.RowCount);
        Vector<double> d = C.Diagonal().PointwiseSqrt();
        var bins = d.Select((size, i) => Bins(problem.Quantizer, size, problem.Dither.IsEmpty ? 0 : problem.Dither[i])).ToArray();
        double[] g = [.. bins.Select(row => row.Sum(bin => bin.Share))];
        bool isSign = problem.Quantizer == Quantizer.OneBit && problem.Dither.IsEmpty;
        Matrix<double> A = H.MapIndexed((i, _, h) => g[i] * h / d[i]), covariance = C.MapIndexed((i, k, c) =>
            i == k ? g[i] : g[i] * g[k] * (isSign ? Math.Asin(c / d[i] / d[k]) : c / d[i] / d[k]));
        return (A, covariance - energy * A * A.Transpose(), CreateVector.Dense(d.Count, i => bins[i][problem.Bins[i]].Mean));
    }

    private static (int A, double P)[] Posterior(DetectionProblem problem, double estimate, double variance)
    {
        int[] alphabet = [.. Reference.AllVectors(1, problem.Modulation.Levels).Select(x => x[0])];
        double[] costs = [.. alphabet.Select(a => Math.Pow(a - estimate, 2) / (2 * variance))];
        double[] weights = [.. costs.Select(cost => Math.Exp(costs.Min() - cost))];
        return [.. alphabet.Zip(weights, (a, weight) => (a, weight / weights.Sum()))];
    }

    private static IEnumerable<double> Llrs(DetectionProblem problem, Vector<double> estimates, Vector<double> variances) =>
        from pair in estimates.Zip(variances)
        from position in Enumerable.Range(0, problem.Modulation.BitsPerDimension)
        let sides = Posterior(problem, pair.First, pair.Second)
            .ToLookup(each => Reference.Bit(problem, each.A, position), each => each.P)
        select Math.Log(sides[false].Sum() / sides[true].Sum());
}
