using Gobmd.Signal;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Support;

/// <summary>
/// Small seeded problems on which a quadratic bound has no slack of its own, so that only its allowances keep it valid. Their
/// bins are so narrow that f is a parabola, some real point fits every sample, and single precision loses many digits.
/// </summary>
internal static class DelicateProblems
{
    public static DetectionProblem Draw(int seed)
    {
        var random = new Random(seed);
        Modulation modulation = seed % 31 == 0 ? Modulation.Qam256 : random.Next(3) == 0 ? Modulation.Qam16 : Modulation.Qpsk;
        int columns = random.Next(2, modulation.Levels > 4 ? 4 : 5);
        int rows = columns - 1 + random.Next(3) / 2 * random.Next(4);
        bool hasTwins = seed % 2 == 0;
        double strong = Math.Pow(10, hasTwins ? 2.5 + 1.5 * random.NextDouble() : 4 + 3 * random.NextDouble());
        int top = modulation.MaxAmplitude;
        double[] sent = [.. Enumerable.Range(0, columns).Select(_ => 2.0 * random.Next(modulation.Levels) - top)];

        // The best real point is an amplitude, midway between two, or anywhere between. Twins move against each other.
        double[] fitted =
            [.. sent.Select(x => x - Math.Sign(x) * (random.Next(3) switch { 0 => 0, 1 => 1, _ => random.NextDouble() }))];
        fitted[0] = hasTwins ? sent[0] + sent[1] - fitted[1] : sent[0];

        var h = new double[rows, columns];
        var dither = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            // Strong twins leave their Gram matrix singular but for rounding. A strong known user blurs every sample.
            for (int j = 0; j < columns; j++)
                h[i, j] = Normal.Sample(random, 0, j == 0 ? strong : 1) + (hasTwins && j == 1 ? h[i, 0] : 0);
            dither[i] = fitted.Select((x, j) => h[i, j] * x).Sum();
        }
        int[] known = new int[columns];
        known[0] = hasTwins ? 0 : (int)sent[0];
        return DetectionProblem
            .Quantized(Channel.From(h), Quantizer.FromThresholds([-0.1, 0.1]), [.. dither.Select(_ => 1)], Noise.FromSigma(1))
            .WithModulation(modulation).WithDither(dither).WithFixedSymbols(known);
    }
}
