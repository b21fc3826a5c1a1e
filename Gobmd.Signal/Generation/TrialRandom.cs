using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>
/// Random numbers that depend on a seed, a trial and a stream alone, in every release and on every platform.
/// The generator is SplitMix64 (Steele, Lea and Flood, 2014); <see cref="Random"/> promises no stable sequence.
/// </summary>
internal sealed class TrialRandom(long seed, long trial, long stream)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private ulong state = Mix(Mix(Mix((ulong)seed + Increment) + (ulong)trial) + (ulong)stream);

    /// <summary>Uniform on [0, 1).</summary>
    [MethodImpl(Compile.Inline)]
    public double NextUniform() => Uniform(state += Increment);

    /// <summary>Uniform on 0 … <paramref name="count"/> − 1.</summary>
    [MethodImpl(Compile.Inline)]
    public int NextIndex(int count) => (int)(NextUniform() * count);

    /// <summary>Standard normals, by Marsaglia's polar method. They come in pairs, so the count must be even.</summary>
    [MethodImpl(Compile.Hot)]
    public void FillGaussian(Span<double> values)
    {
        // A fifth of the points miss the disc. Overwriting them costs less than a branch that nothing can predict.
        ulong position = state;
        for (int k = 0; k < values.Length;)
        {
            double u = 2 * Uniform(position += Increment) - 1, v = 2 * Uniform(position += Increment) - 1;
            (values[k], values[k + 1]) = (u, v);
            k += IsInsideDisc(u * u + v * v) << 1;
        }
        state = position;
        for (int k = 0; k < values.Length; k += 2)
        {
            double square = values[k] * values[k] + values[k + 1] * values[k + 1];
            double scale = Math.Sqrt(-2 * Math.Log(square) / square);
            values[k] *= scale;
            values[k + 1] *= scale;
        }
    }

    // 1 if 0 < square < 1, and otherwise 0. Positive doubles are ordered as their bits are.
    [MethodImpl(Compile.Inline)]
    private static int IsInsideDisc(double square) =>
        BitConverter.DoubleToUInt64Bits(square) - 1 < BitConverter.DoubleToUInt64Bits(1) - 1 ? 1 : 0;

    [MethodImpl(Compile.Inline)]
    private static double Uniform(ulong position) => (long)(Mix(position) >> 11) * (1.0 / (1UL << 53));

    [MethodImpl(Compile.Inline)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
