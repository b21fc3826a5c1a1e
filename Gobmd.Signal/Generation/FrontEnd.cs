using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>The noise, dither and converters that a link's pilots and data pass through at one SNR.</summary>
internal sealed class FrontEnd
{
    private readonly double ditherDeviation;

    public FrontEnd(Link link, double snrDb)
    {
        Noise = link.NoiseAt(snrDb);
        ditherDeviation = link.Dither * Math.Sqrt(link.SignalPower);
        HasDither = link.Dither > 0;
        InputPower = link.SignalPower * (1 + link.Dither * link.Dither) + Noise.Sigma * Noise.Sigma;
        if (link.Thresholds.Count == 0)
        {
            Quantizer = Quantizer.Uniform(link.ConverterBits, InputPower);
            return;
        }
        // Checked before they are scaled, so that a fault quotes the caller's own numbers.
        Quantizer unscaled = Quantizer.FromThresholds([.. link.Thresholds]);
        Quantizer = Quantizer.FromThresholds([.. unscaled.Thresholds.Select(threshold => threshold * Math.Sqrt(InputPower))]);
    }

    public Noise Noise { get; }

    public Quantizer Quantizer { get; private set; }

    public bool HasDither { get; }

    /// <summary>The mean power of one real sample at a converter: signal, dither and noise.</summary>
    public double InputPower { get; }

    /// <summary>The same with the uniform converter of so many bits.</summary>
    public FrontEnd WithBits(int bits)
    {
        var copy = (FrontEnd)MemberwiseClone();
        copy.Quantizer = Quantizer.Uniform(bits, InputPower);
        return copy;
    }

    public void FillNoise(Span<double> samples, TrialRandom random) => Fill(samples, Noise.Sigma, random);

    public double[] DrawNoise(int count, TrialRandom random) => Gaussians(count, Noise.Sigma, random);

    public double[] DrawDither(int count, TrialRandom random) => Gaussians(count, ditherDeviation, random);

    /// <summary>The bins of the samples less the dither, which is empty for none.</summary>
    public int[] Convert(ReadOnlySpan<double> samples, ReadOnlySpan<double> dither)
    {
        int[] bins = GC.AllocateUninitializedArray<int>(samples.Length);
        Convert(samples, dither, bins);
        return bins;
    }

    /// <summary>Converts as many samples as there are bins.</summary>
    [MethodImpl(Compile.Hot)]
    public void Convert(ReadOnlySpan<double> samples, ReadOnlySpan<double> dither, Span<int> bins)
    {
        ReadOnlySpan<double> thresholds = Quantizer.Thresholds.AsSpan();
        for (int i = 0; i < bins.Length; i++)
        {
            // A binary search with no branch on the sample, which would be mispredicted half of the time.
            double sample = dither.IsEmpty ? samples[i] : samples[i] - dither[i];
            int bin = 0;
            for (int left = thresholds.Length + 1; left > 1; left -= left / 2)
                bin += left / 2 * (thresholds[bin + left / 2 - 1] <= sample ? 1 : 0);
            bins[i] = bin;
        }
    }

    private static double[] Gaussians(int count, double deviation, TrialRandom random)
    {
        double[] values = GC.AllocateUninitializedArray<double>(count);
        Fill(values, deviation, random);
        return values;
    }

    private static void Fill(Span<double> values, double deviation, TrialRandom random)
    {
        random.FillGaussian(values);
        Dense.Scale(values, deviation);
    }
}
