using Gobmd.Milp.Tests.Studies;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Complex = System.Numerics.Complex;

namespace Gobmd.Milp.Tests.Generation;

public sealed class PilotTests
{
    private static readonly Link Twenty = new(16, 4) { Pilots = 20 };

    // From a separate implementation. With four users, 6.02 dB is N0 = 1 for symbols of unit energy.
    [TestCase(ChannelEstimator.Blmmse, 2, 6.0206, -7.25)]
    [TestCase(ChannelEstimator.Blmmse, 8, 6.0206, -7.25)]
    [TestCase(ChannelEstimator.Blmmse, 2, 16.0206, -8.02)]
    [TestCase(ChannelEstimator.Map, 2, 6.0206, -7.2)]
    public void EstimationError_MatchesTheCheckValues(ChannelEstimator estimator, int levels, double snrDb, double errorDb)
    {
        Link link = Twenty with { Estimator = estimator, Modulation = Modulation.FromLevels(levels) };
        (10 * Math.Log10(MeanError(link, snrDb, 1000))).Should().BeApproximately(errorDb, 0.1);
    }

    [Test]
    public void EstimationError_WithFineConverters_IsThatOfTheUnquantisedMmse(
        [Values] ChannelEstimator estimator, [Values(0, 1)] double dither, [Values(4, 7)] int pilots)
    {
        Link link = Twenty with { Estimator = estimator, ConverterBits = 8, Dither = dither, Pilots = pilots };
        (MeanError(link, 10, 300) * (1 + pilots * 10.0 / 4)).Should().BeApproximately(1, 0.03);
    }

    [Test]
    public void EstimationError_IsThatOfTheChannelThatATrustingDetectorGets([Values] ChannelEstimator estimator)
    {
        Link link = Twenty with { Estimator = estimator, TrustEstimate = true, Modulation = Modulation.Qam16, Dither = 0.2 };
        Transmission estimated = link.Draw(10, 3, 5), known = Perfect(link).Draw(10, 3, 5);
        estimated.Problem.Bins.Should().Equal(known.Problem.Bins);
        estimated.Problem.Noise.Should().Be(link.NoiseAt(10));
        double distance = (estimated.Problem.Channel.ToMatrix() - known.Problem.Channel.ToMatrix()).FrobeniusNorm();
        estimated.EstimationError.Should().BeApproximately(distance * distance / (2 * 16 * 4), 1e-12);
    }

    [TestCase(3, 3)]
    [TestCase(4, 20)]
    [TestCase(2, 7)]
    public void Blmmse_IsTheMatrixFormula(int users, int length)
    {
        // At 10 dB with symbols of energy 2. The signs (±1 ± j)/√2 are those of y = Ph + n.
        double n0 = users / 5.0, power = 2 * users + n0;
        Matrix<Complex> P = Dft(length, users);
        Matrix<Complex> R = (P * P.ConjugateTranspose() + n0 * CreateMatrix.DenseIdentity<Complex>(length)) / power;
        Matrix<Complex> C =
            R.MapIndexed((i, k, r) => i == k ? 1 : 2 / Math.PI * new Complex(Math.Asin(r.Real), Math.Asin(r.Imaginary)));
        Matrix<Complex> filter = Math.Sqrt(2 / (Math.PI * power)) * P.ConjugateTranspose() * C.Inverse();
        foreach ((double[] found, double[] signs) in Estimates(new Link(1, users) { Pilots = length }))
        {
            Vector<Complex> q = CreateVector.Dense(length, t => new Complex(signs[t], signs[length + t]) / Math.Sqrt(2));
            found.Should().Equal(RealForm.Of((filter * q).ToArray()), (a, b) => Math.Abs(a - b) < 1e-9);
        }
    }

    [Test]
    public void Map_ZeroesTheGradientOfThePosterior()
    {
        var link = new Link(1, 3) { Pilots = 11, Estimator = ChannelEstimator.Map };
        Matrix<double> A = RealForm.Of(Dft(11, 3)) / link.NoiseAt(10).Sigma;
        foreach ((double[] found, double[] signs) in Estimates(link))
        {
            Vector<double> h = CreateVector.Dense(found);
            Vector<double> pulls =
                (A * h).MapIndexed((i, y) => signs[i] * Normal.PDF(0, 1, y) / Normal.CDF(0, 1, signs[i] * y));
            (A.Transpose() * pulls - 2 * h).L2Norm().Should().BeLessThan(0.01);
        }
    }

    [Test]
    public void AssumedNoise_AddsThePowerThatTheEstimateMisses([Values] ChannelEstimator estimator, [Range(0, 5)] int kind)
    {
        Link plain = Twenty with { Estimator = estimator, Antennas = 8, Pilots = 12 };
        Link link = kind switch
        {
            0 => plain,
            1 => plain with { Modulation = Modulation.Qam16, ConverterBits = 2, Dither = 0.3 },
            2 => plain with { Channels = ChannelModel.Correlated(0.5, 0.8) },
            3 => plain with { Channels = ChannelModel.Rician(5), Thresholds = [-0.5, 1] },
            4 => plain with { Channels = ChannelModel.Sparse(2) },
            _ => plain with { Channels = UnequalUsers(), ConverterBits = 3 },
        };
        Transmission[] estimated = [.. Enumerable.Range(0, 400).Select(trial => link.Draw(25, 1, trial))];
        double missed = estimated.Select((each, trial) =>
        {
            Matrix<double> error = Perfect(link).Draw(25, 1, trial).Problem.Channel.ToMatrix() - each.Problem.Channel.ToMatrix();
            return Math.Pow(error.FrobeniusNorm(), 2) / error.RowCount * link.Modulation.EnergyPerDimension;
        }).Average();
        ((estimated[0].Problem.Noise.N0 - link.NoiseAt(25).N0) / 2 / missed).Should().BeApproximately(1, 0.12);
        (missed / link.SignalPower).Should().BeLessThan(0.5);
    }

    [Test]
    public void Estimates_AtExtremeSnrs_AreSensible([Values] ChannelEstimator estimator, [Values(1, 3)] int bits)
    {
        var link = new Link(32, 2) { Pilots = 10, Estimator = estimator, ConverterBits = bits };
        StudyResult result = new Study(link, [-200, 200], [Detector.Gamp]) { Trials = 50 }.Run();
        result.Points[0].Bits.Value.Should().BeInRange(0.35, 0.65);
        result.Points[1].Bits.Errors.Should().Be(0);
    }

    [Test]
    public void Tree_AllowingForTheError_MakesFewerErrorsThanTrustingTheEstimate()
    {
        const string Flags = "--antennas 32 --users 8 --pilots 40 --snr 30 --detectors tree --trials 2000 --json";
        double allowing = (double)StudyTool.Simulate(Flags).Records()[0]["berUpper"]!;
        double trusting = (double)StudyTool.Simulate(Flags, "--trust-estimate").Records()[0]["berLower"]!;
        allowing.Should().BeLessThan(0.85 * trusting);
    }

    [Test]
    public void Counts_DoNotDependOnThreads()
    {
        const string Flags = $"{StudyTool.Small} --pilots 5 --estimator map --paths 2 --bits 2 --detectors tree,bep,gamp --json";
        StudyTool.Simulate(Flags, "--threads", "3").Counts().Should().Equal(StudyTool.Simulate(Flags, "--threads", "1").Counts());
    }

    [TestCase("--pilots 1", "--pilots 1 is too few: 2 users")]
    [TestCase("--pilots 0", "--pilots must be between 1 and 4096")]
    [TestCase("--pilots 4 --estimation-error 0.1", "--estimation-error does not go with --pilots")]
    [TestCase("--pilots 4 --estimator ls", "--estimator is blmmse or map")]
    [TestCase("--estimator map", "--estimator goes with --pilots")]
    [TestCase("--trust-estimate", "--trust-estimate goes with --pilots")]
    public void Simulate_WithBadPilots_SaysWhy(string flags, string message) =>
        StudyTool.Simulate($"{StudyTool.Small} {flags}").ShouldRefuse(message);

    [Test]
    public void Pilots_OnAMatrixWithNoComplexForm_AreRefused() =>
        new Link(1, 1) { Pilots = 2, Channels = ChannelModel.FromSet([Channel.From(new double[,] { { 1, 2 }, { 3, 4 } })]) }
            .Invoking(link => link.Draw(0, 1, 0)).Should().Throw<ArgumentException>().WithMessage("*pilots*complex*");

    private static Link Perfect(Link link) => link with { Pilots = 0, Estimator = default, TrustEstimate = false };

    private static double MeanError(Link link, double snrDb, int trials)
    {
        Link trusting = link with { TrustEstimate = true };
        return Enumerable.Range(0, trials).Average(trial => trusting.Draw(snrDb, 1, trial).EstimationError);
    }

    private static ChannelModel UnequalUsers() => ChannelModel.FromSet(Enumerable.Range(0, 50).Select(trial => Channel.From(
        new Link(8, 4).Draw(0, 9, trial).Problem.Channel.ToMatrix().MapIndexed((_, j, h) => 1e-5 * h * (j % 4)))));

    private static Matrix<Complex> Dft(int length, int users) =>
        CreateMatrix.Dense(length, users, (t, u) => Complex.FromPolarCoordinates(Math.Sqrt(2), -Math.Tau * t * (u + 1) / length));

    // Estimates at 10 dB, each with the signs that it was made from, found by repeating the noise's draws.
    private static IEnumerable<(double[] Estimate, double[] Signs)> Estimates(Link link)
    {
        var training = new Training(link, new FrontEnd(link, 10));
        for (int trial = 0; trial < 20; trial++)
        {
            double[] h = Normal.Samples(new Random(trial), 0, Math.Sqrt(0.5)).Take(2 * link.Users).ToArray();
            var noise = new double[2 * link.Pilots];
            new TrialRandom(1, trial, 0).FillGaussian(noise);
            Vector<double> y = RealForm.Of(Dft(link.Pilots, link.Users)) * CreateVector.Dense(h)
                + link.NoiseAt(10).Sigma * CreateVector.Dense(noise);
            yield return (training.Estimate(h, new TrialRandom(1, trial, 0)), y.PointwiseSign().ToArray());
        }
    }
}
