using System.Numerics;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Model;

public class SignalModelTests
{
    private static readonly DetectionProblem Plain = DetectionProblem.OneBit(
        Channel.From(new[,] { { 1.0, 2 } }), [1.0], Noise.FromSigma(1));

    [Test]
    public void RealForm_OfAProduct_IsTheProductOfTheRealForms()
    {
        Matrix<Complex> h = CreateMatrix.Random<Complex>(5, 3, seed: 1);
        var x = CreateVector.Random<Complex>(3, seed: 2);

        (RealForm.Of(h) * CreateVector.Dense(RealForm.Of(x.ToArray())) - CreateVector.Dense(RealForm.Of((h * x).ToArray())))
            .InfinityNorm().Should().BeLessThan(1e-12);
    }

    [Test]
    public void Noise_FromSnr_IsTheRatioOfMeanPowers()
    {
        // Each complex sample carries |3 + 4j|² · 10 = 250 of 16-QAM signal.
        Matrix<Complex> h = CreateMatrix.Dense(6, 1, new Complex(3, 4));
        Noise.FromSnrDb(10, h, Modulation.Qam16).N0.Should().BeApproximately(25, 1e-12);
        Noise.FromSnrDb(20, new[,] { { 3.0, 4 } }).Sigma.Should().BeApproximately(0.5, 1e-12);
    }

    [Test]
    public void Bit_EveryAmplitude_Follows38211([Values(2, 4, 8)] int levels)
    {
        DetectionProblem problem = Plain.WithModulation(Modulation.FromLevels(levels));
        for (int symbol = 1 - levels; symbol < levels; symbol += 2)
        {
            int[] signs =
                [.. Enumerable.Range(
                    0, problem.Modulation.BitsPerDimension).Select(b => 1 - 2 * problem.Modulation.Bit(symbol, b))];
            (levels == 2 ? signs[0] : levels == 4 ? signs[0] * (2 - signs[1]) : signs[0] * (4 - signs[1] * (2 - signs[2])))
                .Should().Be(symbol);
        }
    }

    [Test]
    public void Bin_SampleOnAThreshold_CountsIt()
    {
        ((double[])[-2, -1, -0.5, 3, 4]).Select(Quantizer.FromThresholds([-1, 3]).Bin).Should().Equal(0, 1, 1, 2, 2);
        ((double[])[-1e-300, -0.0, 0]).Select(Quantizer.OneBit.Bin).Should().Equal(0, 1, 1);
    }

    [Test]
    public void Uniform_ItsStep_HasTheLeastDistortion([Range(2, 8)] int bits)
    {
        var thresholds = Quantizer.Uniform(bits, receivedPower: 4).Thresholds;
        double step = thresholds[1] - thresholds[0];

        thresholds.Should().HaveCount((1 << bits) - 1).And.Contain(0);
        Distortion(step).Should().BeLessThan(Math.Min(Distortion(0.97 * step), Distortion(1.03 * step)));

        double Distortion(double width) => Enumerable.Range(0, 200_000).Select(k => (k + 0.5) * 1e-4).Sum(y =>
            Normal.PDF(0, 2, y) * Math.Pow(y - (Math.Min(Math.Floor(y / width), (1 << (bits - 1)) - 1) + 0.5) * width, 2));
    }

    [TestCase(12, 5, 5)]
    [TestCase(12, 6, 2)]
    [TestCase(4, 9, 4)]
    public void ZeroForcing_AnyRank_MatchesThePseudoInverse(int rows, int columns, int rank)
    {
        Matrix<double> h =
            CreateMatrix.Random<double>(rows, rank, seed: 1) * CreateMatrix.Random<double>(rank, columns, seed: 2) * 1e-7;
        var y = CreateVector.Random<double>(rows, seed: 3);
        var exact = h.PseudoInverse() * y;

        (CreateVector.Dense(ZeroForcing.Estimate(Channel.From(h), y.ToArray())) - exact).L2Norm()
            .Should().BeLessThan(1e-4 * exact.L2Norm());
    }

    [Test]
    public void Objective_AnyFeatures_MatchesTheDefinition()
    {
        for (int seed = 0; seed < 320; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 6, (Features)(seed % 32));
            int[] x = Reference.AllVectors(problem.Channel.Columns, problem.Modulation.Levels).Take(seed % 50 + 1).Last();
            double exact = Reference.Objective(problem, x);
            problem.Objective(x).Should().BeApproximately(exact, 1e-9 * Math.Max(1, exact), $"seed {seed}");
        }
    }

    [Test]
    public void Problem_BadFeature_NamesTheValueAndItsPlace()
    {
        Refuses(() => Quantizer.FromThresholds([0, 2, 2]), "thresholds must rise*2 at entry 3*");
        Refuses(() => Quantizer.Uniform(9, 1), "*1 to 8 bits, not 9*");
        Refuses(() => DetectionProblem.Quantized(Plain.Channel, Quantizer.OneBit, [2], Plain.Noise), "bins holds 2 at entry 1*");
        Refuses(() => Modulation.FromLevels(32), "levels must be*32*");
        Refuses(() => Plain.WithDither([double.NaN]), "dither holds NaN at entry 1*");
        Refuses(() => Plain.WithPrior([0, double.NaN]), "prior holds NaN at entry 2*");
        Refuses(() => Plain.WithPrior([0, 1]).WithModulation(Modulation.Qam16), "prior has 2 entries*4 bits*");
        Refuses(() => Plain.WithFixedSymbols([0, 3]), "fixed holds 3 at entry 2*qpsk*");

        static void Refuses(Func<object> make, string message) => make.Should().Throw<ArgumentException>().WithMessage(message);
    }
}
