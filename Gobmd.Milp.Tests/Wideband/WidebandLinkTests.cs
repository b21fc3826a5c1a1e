using System.Numerics;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Wideband;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Wideband;

public sealed class WidebandLinkTests
{
    private const string Small = "--antennas 5 --users 3 --tones 12 --used-tones 7";

    private static readonly Channel[][] Set = Links.RandomSet(6, 4, 5, 3);

    private static IEnumerable<TestCaseData> EveryKindOfChannel()
    {
        foreach (string size in (string[])[$"{Small} --taps 3", "--antennas 5 --users 3"])
        {
            foreach (string flags in (string[])["", "--rician 2 --user-correlation 0.8", "--paths 2 --user-powers 3,0,-9"])
                yield return new($"{size} {flags}", new LinkData { Constellation = Links.Skewed });
            yield return new($"{size} --correlation 0.7 --modulation 16qam", default(LinkData));
        }
        yield return new("--tones 12 --used-tones 3", new LinkData { Taps = Set, Constellation = Links.Skewed });
        yield return new("--tones 12 --used-tones 3 --equal-power --users 2", new LinkData { Taps = Set });
        yield return new("--tones 8 --used-tones 2 --user-powers 0,5,1", new LinkData { Responses = Set });
        yield return new("--tones 8", new LinkData { Channels = Set[0], Constellation = Links.Skewed });
        yield return new("--user-powers 0,5,1", new LinkData { Channels = Set[0], Constellation = Links.Skewed });
    }

    [TestCaseSource(nameof(EveryKindOfChannel))]
    public void NoiseAt_IsSoFarBelowTheMeanPowerOfTheTimeSamples(string flags, LinkData data)
    {
        Link link = Links.Read(flags, data);
        double[] powers = [.. Enumerable.Range(0, 3000).Select(trial =>
        {
            (DetectionProblem problem, int[] sent) = link.Draw(7, 1, trial);
            double energy = Links.Responses(problem).Zip(Links.Symbols(link.Modulation, sent).Chunk(link.Users))
                .Sum(tone => Math.Pow((tone.First * CreateVector.Dense(tone.Second)).L2Norm(), 2));
            return energy / link.Antennas / link.Tones / problem.Noise.N0;
        })];
        double mean = powers.Average(), error = Math.Sqrt(powers.Average(power => Math.Pow(power - mean, 2)) / powers.Length);
        mean.Should().BeApproximately(Math.Pow(10, 0.7), 4 * error);
    }

    [Test]
    public void Draw_WithoutNoise_QuantisesTheInverseDftOfTheTones()
    {
        Link link = Links.Read($"{Small} --taps 4 --bits 2 --fine-antennas 2 --fine-bits 5 --dither 0.3 --modulation 8psk");
        (DetectionProblem problem, int[] sent) = link.Draw(180, 1, 0);
        ToneResponses.Of(problem)!.ToneIndices.Should().Equal(9, 10, 11, 0, 1, 2, 3);
        Matrix<Complex>[] H = Links.Responses(problem);
        Complex[][] x = [.. Links.Symbols(link.Modulation, sent).Chunk(3)];
        Complex[] y = [.. from n in Enumerable.Range(0, 12)
                          from a in Enumerable.Range(0, 5)
                          select Enumerable.Range(0, 7).Aggregate(Complex.Zero, (sum, d) =>
                              sum + (H[d] * CreateVector.Dense(x[d]))[a] * Turn((d - 3) * n / 12.0)) / Math.Sqrt(12)];
        double power = 3 * 0.5 * 7 / 12 * (1 + 0.3 * 0.3);
        problem.Observation.Bins.Should().Equal(
            RealForm.Of(y).Select((sample, i) => Quantizer.Uniform(i % 5 < 2 ? 5 : 2, power).Bin(sample - problem.Dither[i])));
    }

    [TestCase("", new[] { 1 / 3.0, 1 / 3.0, 1 / 3.0, 0, 0, 0 })]
    [TestCase("--paths 2", new[] { 1 / 3.0, 1 / 3.0, 1 / 3.0, 0, 0, 0 })]
    [TestCase("--rician 3", new[] { 0.75 + 0.25 / 3, 0.25 / 3, 0.25 / 3, 0, 0, 0 })]
    public void Draw_SpreadsThePowerOverTheTaps(string flags, double[] expected)
    {
        Link link = Links.Read($"--antennas 4 --users 4 --tones 6 --taps 3 {flags}");
        Matrix<Complex>[][] draws =
            [.. Enumerable.Range(0, 500).Select(trial => Links.Responses(link.Draw(0, 1, trial).Problem))];
        foreach ((int delay, double share) in expected.Index())
        {
            draws.Average(H => Math.Pow(H.Select((tone, d) => tone * Turn((d - 3) * delay / 6.0)).Aggregate((a, b) => a + b)
                .FrobeniusNorm() / 6 / 4, 2)).Should().BeApproximately(share, 0.1 * share + 1e-20);
        }
    }

    [Test]
    public void Draw_FromTaps_GivesTheirDft()
    {
        Matrix<Complex>[] H =
            Links.Responses(Links.Read("--tones 10 --used-tones 5", new() { Taps = [Set[0]] }).Draw(0, 1, 0).Problem);
        for (int d = 0; d < 5; d++)
        {
            Complex expected = Set[0].Select((tap, l) => Corner(tap) * Turn(-(d - 2) * l / 10.0)).Aggregate(Complex.Add);
            (H[d][0, 0] - expected).Magnitude.Should().BeLessThan(1e-15);
        }
    }

    [TestCase("", 4, 0, 4)]
    [TestCase("--tones 16", 16, 0, 4)]
    [TestCase("--used-tones 3", 4, 1, 3)]
    [TestCase("--tones 2", 2, 1, 2)]
    public void Draw_FromResponses_KeepsTheCentralOnes(string flags, int tones, int first, int count)
    {
        DetectionProblem problem = Links.Read(flags, new() { Responses = [Set[0]] }).Draw(0, 1, 0).Problem;
        ToneResponses.Of(problem)!.Tones.Should().Be(tones);
        Links.Responses(problem).Select(H => H[0, 0]).Should().Equal(Set[0].Skip(first).Take(count).Select(Corner));
    }

    [Test]
    public void Draw_WithEqualPowerAndUserPowers_GivesEachUserItsPower()
    {
        Link link = Links.Read("--tones 10 --used-tones 5 --equal-power --user-powers 0,10,-20", new() { Taps = Set });
        Matrix<Complex>[] H = Links.Responses(link.Draw(0, 1, 0).Problem);
        foreach ((int user, double power) in new[] { 1, 10, 0.01 }.Index())
            H.Average(tone => Math.Pow(tone.Column(user).L2Norm(), 2) / 5).Should().BeApproximately(power, 1e-12);
    }

    // With eight bits the link is linear, and the error of the linear MMSE estimate is known.
    [Test]
    public void Pilots_WithFineConverters_HaveTheErrorOfTheMmseEstimate([Values(16, 9)] int used, [Values(0, 0.5)] double dither)
    {
        var link = new Link(6, 2) { Tones = 16, UsedTones = used, Taps = 4, Pilots = 3, ConverterBits = 8, Dither = dither };
        Matrix<Complex> F = CreateMatrix.Dense(used, 4, (d, l) => Turn(-d * l / 16.0));
        double n0 = link.NoiseAt(-3).N0;
        Matrix<Complex> posterior =
            (F.ConjugateTranspose() * F * (3 * 2 / n0) + 4 * CreateMatrix.DenseIdentity<Complex>(4)).Inverse();
        double expected = (F * posterior * F.ConjugateTranspose()).Trace().Real / used;

        Link known = link with { Pilots = 0 };
        Transmission[] draws = [.. Enumerable.Range(0, 200).Select(trial => link.Draw(-3, 1, trial))];
        double measured = draws.Select((draw, trial) => Links.Responses(draw.Problem)
            .Zip(Links.Responses(known.Draw(-3, 1, trial).Problem), (a, b) => Math.Pow((a - b).FrobeniusNorm(), 2) / 12)
            .Average())
            .Average();
        measured.Should().BeApproximately(expected, 0.05 * expected);
        draws.Average(draw => draw.EstimationError).Should().BeApproximately(measured, 1e-12);
        (draws[0].Problem.Noise.N0 - n0).Should().BeApproximately(expected * 2 * 2, 0.2 * expected);
    }

    [Test]
    public void Pilots_OnGivenResponses_UseTheirShortDelay()
    {
        var drawn = new Link(4, 2) { Tones = 32, Taps = 2, Pilots = 2, TrustEstimate = true };
        Link known = drawn with { Pilots = 0, TrustEstimate = false };
        ChannelModel set = ChannelModel.FromResponses(Enumerable.Range(0, 100)
            .Select(trial => Array.ConvertAll(Links.Responses(known.Draw(0, 2, trial).Problem), Channel.From)));
        MeanError(drawn with { Channels = set, Taps = 1 }).Should().BeApproximately(MeanError(drawn), 0.15 * MeanError(drawn))
            .And.BeLessThan(MeanError(drawn with { Taps = 32 }) / 4);
    }

    [Test]
    public void Pilots_OnLargeChannelsOfUnequalPower_TellDetectorsOfTheMeanError()
    {
        // The first of the taps are the strongest, so these channels lose most of their power one after another.
        Channel[][] taps = Links.RandomSet(4, 260, 16, 2);
        Link link = Links.Read("--tones 256 --pilots 2", new() { Taps = [.. taps.Select((each, k) => each[k..(k + 256)])] });
        Transmission[] draws = [.. Enumerable.Range(0, 100).Select(trial => link.Draw(0, 1, trial))];
        double error = draws.Average(draw => draw.EstimationError);
        // At 0 dB the signal is as strong as the noise.
        (draws[0].Problem.Noise.N0 / link.NoiseAt(0).N0 - 1).Should().BeApproximately(error, 0.1 * error);
    }

    [Test]
    public void Pilots_WithFineAntennas_TellDetectorsOfLessNoiseThere([Values("", "--tones 8 --taps 4")] string flags)
    {
        Link mixed = Links.Read($"--antennas 6 --users 2 --pilots 4 --fine-antennas 2 --fine-bits 6 {flags}");
        Link coarse = mixed with { FineAntennas = 0, FineBits = 0 };
        Observation seen = mixed.Draw(15, 1, 0).Problem.Observation;
        double fineSigma = (coarse with { ConverterBits = 6 }).Draw(15, 1, 0).Problem.Noise.Sigma;
        double coarseSigma = coarse.Draw(15, 1, 0).Problem.Noise.Sigma;
        coarseSigma.Should().BeGreaterThan(1.5 * fineSigma);
        for (int row = 0; row < seen.Count; row++)
            (seen[row].Sigma / (row % 6 < 2 ? fineSigma : coarseSigma)).Should().BeApproximately(1, 0.04);
    }

    [Test]
    public void EstimationError_HasItsPower() =>
        MeanError(Links.Read($"{Small} --taps 2 --estimation-error 0.1 --user-powers 0,6,6"))
            .Should().BeApproximately(0.1, 0.003);

    [TestCase("--tones 8 --used-tones 9", "`used-tones` is 9, but `tones` is only 8.")]
    [TestCase("--taps 4", "*4 `taps`, so `tones` must be at least 4, not 1.")]
    [TestCase("--tones 20000", "`tones` must be between 1 and 16384*")]
    [TestCase("--tones 16384", "`antennas` x `tones` is 4,194,304; the limit is 2,097,152.")]
    [TestCase("--tones 4096", "`antennas` x `users` x `used-tones` is 20,971,520; the limit*")]
    [TestCase("--tones 8 --pilots 20 --estimator map", "`estimator` map does not go with `tones`*")]
    [TestCase("--fine-antennas 3", "`fine-antennas` and `fine-bits` go together.")]
    [TestCase("--fine-antennas 300 --fine-bits 4", "`fine-antennas` is 300, but there are only 256 antennas.")]
    [TestCase("--user-powers 0,3", "`user-powers` has 2 entries, but there are 20 users.")]
    public void Read_RefusesByName(string flags, string message) =>
        FluentActions.Invoking(() => Links.Read($"--antennas 256 --users 20 {flags}"))
            .Should().Throw<ArgumentException>().WithMessage(message);

    [Test]
    public void Read_WithOwnData_RefusesWhatDoesNotFit()
    {
        (string Flags, LinkData Data, string Message)[] cases =
        [
            ("", new() { Taps = Set }, "*4 taps, so `tones` must be at least 4, not 1."),
            ("--tones 8 --taps 2", new() { Taps = Set }, "*4 taps, but `taps` is 2."),
            ("--tones 8 --used-tones 6", new() { Responses = Set }, "*4 tones, so `used-tones` cannot be 6."),
            ("--taps 2", new() { Responses = Set }, "`taps` does not go with*"),
            ("--tones 8 --taps 2", new() { Channels = Set[0] }, "*each channel is one matrix*"),
            ("", new() { Responses = [Set[0], Set[1][1..]] }, "*entry 2 (index 1) has 3 tones, and the first 4."),
            ("--modulation bpsk", new() { Channels = [Channel.From(CreateMatrix.Dense(2, 2, [1.0, 1, 9, 9]))] }, "bpsk needs*"),
            ("--modulation qpsk", new() { Channels = Set[0], Constellation = Links.Skewed }, "Give either `modulation` or*"),
        ];
        foreach ((string flags, LinkData data, string message) in cases)
            FluentActions.Invoking(() => Links.Read(flags, data)).Should().Throw<ArgumentException>().WithMessage(message);
    }

    private static double MeanError(Link link) =>
        Enumerable.Range(0, 300).Average(trial => link.Draw(0, 1, trial).EstimationError);

    private static Complex Corner(Channel matrix) => new(matrix.Row(0)[0], matrix.Row(matrix.Rows / 2)[0]);

    private static Complex Turn(double turns) => Complex.FromPolarCoordinates(1, Math.Tau * turns);
}
