using System.Numerics;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using Gobmd.Signal.Wideband;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Detectors;

/// <summary>The approximate detectors on OFDM symbols, and on points off the grid.</summary>
public sealed class AnyLinkDetectorTests
{
    private const string Wideband = "--tones 8 --used-tones 5 --taps 3";

    private static readonly IDetector[] Linear = [Detector.Mrc, Detector.Zf, Detector.Bzf, Detector.Bmmse];

    private static readonly Modulation[] Modulations = [Modulation.Bpsk, Modulation.Psk8, Links.Skewed, Modulation.Qam16];

    [Test]
    public void MrcAndZf_OnSigns_AreThoseOfEachTonesDft([Values(7, 2)] int antennas)
    {
        Link link = Links.Read($"--antennas {antennas} --users 3 {Wideband}");
        for (int trial = 0; trial < 20; trial++)
        {
            DetectionProblem problem = link.Draw(5, 1, trial).Problem;
            var tones = Links.Responses(problem).Zip(ToneResponses.Of(problem)!.ToneIndices, (H, w) =>
                (H, y: CreateVector.Dense(antennas, a => Enumerable.Range(0, 8).Aggregate(Complex.Zero, (sum, n) =>
                    sum + Sign(n * antennas + a) * Complex.FromPolarCoordinates(1, -Math.Tau * w * n / 8))))).ToArray();
            ShouldBeSignsOf(Detector.Mrc, tones.SelectMany(tone => tone.H.ConjugateTranspose() * tone.y));
            ShouldBeSignsOf(Detector.Zf, tones.SelectMany(tone => tone.H.PseudoInverse() * tone.y));

            Complex Sign(int i) => new(2 * problem.Bins[i] - 1, 2 * problem.Bins[8 * antennas + i] - 1);

            void ShouldBeSignsOf(IDetector detector, IEnumerable<Complex> estimate) => detector.Detect(problem).Symbols
                .Zip(RealForm.Of([.. estimate]), (found, part) => found * part).Should().OnlyContain(product => product > -1e-9);
        }
    }

    // With bins this narrow the link is linear. Each coordinate is then judged with all the others as Gaussian noise.
    [Test]
    public void Bmmse_WithoutDistortion_GivesTheLlrsOfGaussianInterference(
        [Values("", Wideband)] string flags, [ValueSource(nameof(Modulations))] Modulation modulation)
    {
        Link link = Links.Read($"--antennas 3 --users 2 {flags}") with
        {
            Modulation = modulation,
            Thresholds = [.. Enumerable.Range(-8000, 16001).Select(k => k / 1000.0)],
        };
        DetectionProblem problem = link.Draw(3, 1, 0).Problem;
        Matrix<double> H = problem.Channel.ToMatrix();
        var y = CreateVector.Dense([.. problem.Bins.Select(bin => problem.Quantizer.Thresholds.Skip(bin - 1).Take(2).Average())]);
        int streams = H.ColumnCount / 2;

        // The points about their mean, on the principal axes.
        Complex[] points = modulation.IsGrid ? [.. Grid(modulation)] : [.. modulation.Points];
        Complex mean = points.Aggregate(Complex.Add) / points.Length;
        Matrix<double> centred = CreateMatrix.DenseOfColumnArrays(points.Select(point => RealForm.Of([point - mean])));
        Matrix<double> axes = modulation.Equals(Links.Skewed) ? centred.Svd().U : CreateMatrix.DenseIdentity<double>(2);
        Matrix<double> places = axes.Transpose() * centred;
        y -= H * CreateVector.Dense(RealForm.Of([.. Enumerable.Repeat(mean, streams)]));
        H *= axes.KroneckerProduct(CreateMatrix.DenseIdentity<double>(streams));

        double[] llr = Detector.Bmmse.DetectSoft(problem).Llr!;
        for (int stream = 0; stream < streams; stream++)
        {
            double[] weights = [.. (LogWeights(0, stream) + LogWeights(1, stream)).PointwiseExp()];
            for (int bit = 0, bits = modulation.BitsPerUser, perPart = modulation.IsGrid ? bits / 2 : bits; bit < bits; bit++)
            {
                double expected = Math.Log(Mass(0) / Mass(1));
                llr[(bit / perPart * streams + stream) * perPart + bit % perPart]
                    .Should().BeApproximately(expected, 0.01 * (1 + Math.Abs(expected)));

                double Mass(int value) => weights.Where((_, index) => (index >> (bits - 1 - bit) & 1) == value).Sum();
            }
        }

        MathNet.Numerics.LinearAlgebra.Vector<double> LogWeights(int axis, int stream)
        {
            int own = axis * streams + stream;
            Matrix<double> variances = CreateMatrix.DenseDiagonal(
                2 * streams, 2 * streams, j => j == own ? 0 : places.Row(j / streams).Average(place => place * place));
            var filter = (H * variances * H.Transpose() + problem.Noise.N0 / 2 * CreateMatrix.DenseIdentity<double>(y.Count))
                .Solve(H.Column(own));
            return places.Row(axis).Map(place => place * (filter * y) - place * place * (filter * H.Column(own)) / 2);
        }
    }

    [Test]
    public void ZeroForcing_WithFineConvertersAndLittleNoise_FindsWhatWasSent(
        [Values("", Wideband)] string flags, [ValueSource(nameof(Modulations))] Modulation modulation)
    {
        // Real symbols leave room for more users than antennas.
        int users = modulation == Modulation.Bpsk ? 8 : 3;
        Link link = Links.Read($"--antennas 6 --users {users} --thresholds -8:0.02:8 {flags}") with { Modulation = modulation };
        new Study(link, [50], Linear[1..]) { Trials = 10 }.Run().Points.Should().OnlyContain(point => point.Bits.Errors == 0);
        new Study(link with { Users = 1 }, [50], [Detector.Mrc]) { Trials = 10 }.Run().Points[0].Bits.Errors.Should().Be(0);
    }

    [Test]
    public void Detectors_OnTheGridsPointsAsAList_DecideAsOnTheGrid([Values("", "--bits 2 --dither 0.4")] string flags)
    {
        Link link = Links.Read($"--antennas 24 --users 3 --modulation 16qam {flags}");
        Modulation list = Modulation.FromPoints([.. Grid(Modulation.Qam16)]);
        foreach (IDetector detector in (IDetector[])[.. Linear, Detector.Bep, Detector.Gamp])
        {
            int differing = Enumerable.Range(0, 100).Select(trial => link.Draw(8, 1, trial).Problem).Count(problem =>
                !Links.Symbols(list, detector.Detect(problem.WithModulation(list)).Symbols)
                    .SequenceEqual(RealForm.ToComplex(detector.Detect(problem).Symbols)));
            // The iterative ones start and stop by constants that do not scale with the points.
            differing.Should().BeLessThanOrEqualTo(Linear.Contains(detector) ? 0 : 2, detector.Name);
        }
    }

    [TestCase("--modulation 16qam")]
    [TestCase("--modulation 8psk --dither 0.7")]
    [TestCase("--modulation bpsk --user-powers 0,0,-10,-20")]
    [TestCase("--modulation 16qam --fine-antennas 4 --fine-bits 5")]
    public void Bmmse_OnAnOfdmSymbol_ErrsAsOftenAsItsLlrsSay(string flags)
    {
        Link link = Links.Read($"--antennas 16 --users 4 --tones 64 --used-tones 56 --taps 8 {flags}");
        double promised = 0, made = 0;
        for (int trial = 0; trial < 40; trial++)
        {
            (DetectionProblem problem, int[] sent) = link.Draw(5, 1, trial);
            foreach ((int bit, double llr) in Detector.Bmmse.DetectSoft(problem).Llr!.Index())
            {
                promised += 1 / (1 + Math.Exp(Math.Abs(llr)));
                made += problem.Alphabet.Bit(sent, bit) == (llr < 0 ? 1 : 0) ? 0 : 1;
            }
        }
        made.Should().BeApproximately(promised, 0.05 * promised + 3 * Math.Sqrt(promised));
    }

    [Test]
    public void Detectors_AtAnySnr_GiveFiniteLlrs(
        [Values(-200, 200)] double snrDb, [ValueSource(nameof(Modulations))] Modulation modulation)
    {
        foreach (string flags in (string[])["", Wideband])
        {
            Link link = Links.Read($"--antennas 3 --users 4 --pilots 4 --user-powers 0,0,0,-200 {flags}");
            DetectionProblem problem = (link with { Modulation = modulation }).Draw(snrDb, 1, 0).Problem;
            foreach (IDetector detector in flags == "" ? [.. Linear, Detector.Bep, Detector.Gamp] : Linear)
            {
                Detection answer = detector.DetectSoft(problem);
                answer.Symbols.Should().HaveCount(problem.SymbolCount).And.OnlyContain(symbol => modulation.Contains(symbol));
                (answer.Llr ?? [0]).Should().OnlyContain(llr => double.IsFinite(llr), detector.Name);
            }
        }
    }

    // The index of a point is the bits of its real part, and then those of its imaginary part.
    private static IEnumerable<Complex> Grid(Modulation grid) =>
        from real in Enumerable.Range(0, grid.Levels)
        from imaginary in Enumerable.Range(0, grid.Levels)
        select new Complex(grid.Alphabet.WithLabel(real), grid.Alphabet.WithLabel(imaginary));
}
