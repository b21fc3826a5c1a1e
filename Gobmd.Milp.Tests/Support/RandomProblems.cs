using Gobmd.Signal;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Support;

[Flags]
public enum Features
{
    None = 0,
    MultiBit = 1,
    Qam = 2,
    Dither = 4,
    Prior = 8,
    Fixed = 16,
}

/// <summary>
/// Small seeded problems that go out of their way to be awkward: any shape, scale and SNR, with ties and wrong signs.
/// </summary>
internal static class RandomProblems
{
    /// <remarks>With <paramref name="snrDb"/> set, every sample is in its own bin, and half the problems have few rows.</remarks>
    public static DetectionProblem Draw(
        int seed, int mostBits, Features features = Features.None, double highestSnr = 60, double? snrDb = null)
    {
        var random = new Random(seed);
        Modulation modulation = !features.HasFlag(Features.Qam)
            ? Modulation.Qpsk
            : random.Next(2) == 0 ? Modulation.Qam16 : Modulation.Qam64;
        int mostColumns = mostBits / modulation.BitsPerDimension;
        int columns = Math.Max(random.Next(1, mostColumns + 1), random.Next(1, mostColumns + 1));
        int rows = random.Next(1, 5 * columns + 12);
        rows = snrDb is not null && seed % 2 == 0 ? 1 + rows / 6 : rows;
        double scale = random.Next(3) == 0 ? Math.Pow(10, random.Next(-9, 7)) : 1;
        double amplitude = scale * Math.Sqrt(columns * modulation.EnergyPerDimension);
        double sigma = amplitude * Math.Pow(10, -(random.Next(2) == 0 ? Between(-20, highestSnr) : Between(-5, 20)) / 20);
        sigma = snrDb is double given ? amplitude * Math.Pow(10, -given / 20) : sigma;
        double[,] h = Matrix(random, rows, columns, scale);

        Quantizer quantizer = !features.HasFlag(Features.MultiBit) ? Quantizer.OneBit
            : random.Next(2) == 0 ? Quantizer.Uniform(random.Next(2, 9), amplitude * amplitude + sigma * sigma)
            : Quantizer.FromThresholds(
                [.. Enumerable.Range(0, random.Next(1, 9)).Select(k => amplitude * (k / 2.0 - 1.5 + Between(0, 0.49)))]);
        double[] dither = features.HasFlag(Features.Dither)
            ? [.. Enumerable.Range(0, rows).Select(_ => amplitude * Between(-1, 1))]
            : [];
        int[] sent = [.. Enumerable.Range(0, columns).Select(_ => RandomSymbol())];
        double wrongShare = random.Next(4) == 0 && snrDb is null ? Between(0, 0.5) : 0;
        int[] bins = [.. Enumerable.Range(0, rows).Select(i => random.NextDouble() < wrongShare
            ? random.Next(quantizer.Thresholds.Length + 1)
            : quantizer.Bin(
                sent.Select((x, j) => h[i, j] * x).Sum() + Normal.Sample(random, 0, sigma) - dither.ElementAtOrDefault(i)))];

        var problem = DetectionProblem.Quantized(Channel.From(h), quantizer, bins, Noise.FromSigma(sigma))
            .WithModulation(modulation);
        double priorSize = Math.Pow(10, Between(-1, 2));
        return problem.WithDither(dither)
            .WithPrior(features.HasFlag(Features.Prior)
                ? [.. Enumerable.Range(0, problem.BitCount).Select(_ => priorSize * Between(-1, 1))]
                : [])
            .WithFixedSymbols(
                features.HasFlag(Features.Fixed) ? [.. sent.Select(_ => random.Next(3) == 0 ? RandomSymbol() : 0)] : []);

        double Between(double low, double high) => low + (high - low) * random.NextDouble();

        int RandomSymbol() => 2 * random.Next(modulation.Levels) - modulation.MaxAmplitude;
    }

    private static double[,] Matrix(Random random, int rows, int columns, double scale)
    {
        var h = new double[rows, columns];
        int kind = random.Next(12);
        double closeness = random.Next(3) == 0 ? 0 : Math.Pow(10, -random.Next(2, 9));
        for (int j = 0; j < columns; j++)
        {
            double gain = kind == 0 ? Math.Pow(10, -3 * random.NextDouble()) : kind == 1 && random.Next(3) == 0 ? closeness : 1;
            bool isTwin = kind is 2 or 3 && j > 0 && random.Next(2) == 0;
            for (int i = 0; i < rows; i++)
            {
                double entry = scale * Normal.Sample(random, 0, 1);
                h[i, j] = isTwin ? h[i, j - 1] + closeness * entry
                    : kind == 4 ? scale * Math.Round(entry / scale)
                    : kind == 5 && j > 0 ? 0.95 * h[i, j - 1] + 0.3 * entry
                    : kind == 6 && random.Next(2) == 0 ? 0
                    : gain * entry;
            }
        }
        return h;
    }
}
