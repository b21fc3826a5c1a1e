using System.Numerics;
using Gobmd.Milp.Tests.Detectors;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Propagation;
using Gobmd.Signal.Wideband;
using MathNet.Numerics.LinearAlgebra;
using Reals = MathNet.Numerics.LinearAlgebra.Vector<double>;
using Samples = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Gobmd.Milp.Tests.Wideband;

public sealed class ToneChannelTests
{
    // Tones, used tones, taps, antennas and users. The lengths take every radix, and 151 and 314 take Math.NET's transform.
    private static readonly int[][] Sizes =
    [
        [1, 1, 1, 1, 1], [2, 2, 2, 4, 1], [8, 5, 3, 5, 2], [16, 16, 16, 3, 3], [60, 37, 7, 9, 2], [49, 20, 4, 2, 1],
        [151, 6, 5, 6, 1], [314, 3, 2, 1, 2],
    ];

    [Test]
    public void Apply_IsAConvolutionWithACyclicPrefix([ValueSource(nameof(Sizes))] int[] size)
    {
        (int tones, int used, int users) = (size[0], size[1], size[4]);
        (ToneChannel channel, Matrix<Complex>[] taps) = Draw(size);
        Samples[] symbols = [.. Enumerable.Range(0, used).Select(d => Samples.Build.Random(users, seed: d))];

        Samples[] symbol = [.. Enumerable.Range(0, tones).Select(time => Sum(symbols.Select((x, d) =>
            x * Complex.FromPolarCoordinates(1 / Math.Sqrt(tones), Math.Tau * (d - used / 2) * time / tones))))];
        int prefix = taps.Length - 1;
        Samples[] sent = [.. symbol[^prefix..], .. symbol];
        Complex[] heard =
            [.. Enumerable.Range(prefix, tones).SelectMany(time => Sum(taps.Select((tap, delay) => tap * sent[time - delay])))];

        var samples = new double[channel.Rows];
        channel.Apply(RealForm.Of([.. symbols.SelectMany(x => x)]), samples);
        samples.Should().Equal(RealForm.Of(heard), IsNear);

        static Samples Sum(IEnumerable<Samples> terms) => terms.Aggregate((a, b) => a + b);
    }

    [Test]
    public void Dense_IsTheSameMap([ValueSource(nameof(Sizes))] int[] size)
    {
        ToneChannel channel = Draw(size).Channel;
        Matrix<double> h = channel.ToDense().ToMatrix();
        Reals x = Reals.Build.Random(channel.Columns, seed: 1), y = Reals.Build.Random(channel.Rows, seed: 2);
        double[] samples = [.. y], back = [.. x];

        channel.Apply([.. x], samples);
        channel.ApplyTransposed([.. y], back);

        samples.Should().Equal(y + h * x, IsNear);
        back.Should().Equal(x + h.TransposeThisAndMultiply(y), IsNear);
        channel.LargestRowSum.Should().BeInRange(h.InfinityNorm(), 2.01 * h.InfinityNorm());
    }

    [Test]
    public void FromResponses_KeepsEachEntry()
    {
        Matrix<Complex>[] responses = [.. Enumerable.Range(0, 3).Select(d => Matrix<Complex>.Build.Random(6, 2, d))];
        var channel = ToneChannel.FromResponses(new(8, [5, 0, 2]), Array.ConvertAll(responses, Channel.From));
        foreach ((int d, Matrix<Complex> response) in responses.Index())
            Matrix<Complex>.Build.Dense(6, 2, (antenna, user) => channel[d, antenna, user]).Should().Be(response);
    }

    [Test]
    public void ToneCovariance_AtEachWidth_IsTheInverse([Range(0, 3)] int size, [Values] bool isNoiseUneven)
    {
        ToneChannel channel = Draw(size < 3 ? Sizes[size] : [20, 19, 4, 5, 3]).Channel;
        var problem = DetectionProblem.Quantized(channel, Quantizer.OneBit, new int[channel.Rows], Noise.FromSigma(2));
        double[] ratios = [.. Enumerable.Range(0, isNoiseUneven ? channel.Rows : 0).Select(i => 1.0 + i % channel.Antennas)];
        problem = problem.With(problem.Observation with { NoiseRatios = [.. ratios] });
        PropagationTests.HoldAgainstTheInverse(new ToneCovariance<Lanes128>(channel), problem);
        PropagationTests.HoldAgainstTheInverse(new ToneCovariance<Lanes256>(channel), problem);
        PropagationTests.HoldAgainstTheInverse(new ToneCovariance<Lanes512>(channel), problem);
    }

    private static (ToneChannel Channel, Matrix<Complex>[] Taps) Draw(int[] size)
    {
        Matrix<Complex>[] taps = [.. Enumerable.Range(0, size[2]).Select(l => Matrix<Complex>.Build.Random(size[3], size[4], l))];
        return (ToneChannel.FromTaps(TonePlan.Centred(size[0], size[1]), Array.ConvertAll(taps, Channel.From)), taps);
    }

    private static bool IsNear(double found, double expected) => Math.Abs(found - expected) < 1e-10;
}
