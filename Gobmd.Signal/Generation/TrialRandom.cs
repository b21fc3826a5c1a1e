using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Gobmd.Signal.Generation;

/// <summary>
/// Random numbers that depend on a seed, a trial and a stream alone, in every release and on every platform.
/// The generator is SplitMix64 (Steele, Lea and Flood, 2014); <see cref="Random"/> promises no stable sequence.
/// </summary>
internal sealed class TrialRandom(long seed, long trial, long stream)
{
    private const ulong Increment = 0x9E3779B97F4A7C15, FirstFactor = 0xBF58476D1CE4E5B9, SecondFactor = 0x94D049BB133111EB;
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
        int filled = Avx512DQ.IsSupported && values.Length >= Vector512<double>.Count ? FillDiscByVectors(values) : 0;
        // A fifth of the points miss the disc. Overwriting them costs less than a branch that nothing can predict.
        ulong position = state;
        for (int k = filled; k < values.Length;)
        {
            double u = 2 * Uniform(position += Increment) - 1, v = 2 * Uniform(position += Increment) - 1;
            (values[k], values[k + 1]) = (u, v);
            k += IsInsideDisc(u * u + v * v) << 1;
        }
        state = position;
        // The logarithm stays scalar: a vector one would round otherwise, and change what every seed draws.
        for (int k = 0; k < values.Length; k += 2)
        {
            double square = values[k] * values[k] + values[k + 1] * values[k + 1];
            double scale = Math.Sqrt(-2 * Math.Log(square) / square);
            values[k] *= scale;
            values[k + 1] *= scale;
        }
    }

    // The same points of the disc, four at a time for as long as all four would fit. Returns how many values it filled.
    [MethodImpl(Compile.Hot)]
    private int FillDiscByVectors(Span<double> values)
    {
        int filled = 0;
        Vector512<ulong> offsets = Vector512.CreateSequence(Increment, Increment);
        ulong position = state;
        for (; filled + Vector512<double>.Count <= values.Length; position += unchecked(8 * Increment))
        {
            Vector512<ulong> z = Vector512.Create(position) + offsets;
            z = (z ^ (z >> 30)) * FirstFactor;
            z = (z ^ (z >> 27)) * SecondFactor;
            Vector512<double> points =
                Vector512.ConvertToDouble((z ^ (z >> 31)) >> 11) * (2.0 / (1UL << 53)) - Vector512<double>.One;
            Vector512<double> squares = points * points;
            squares += Vector512.Shuffle(squares, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6L));
            Vector512<double> inside =
                Vector512.LessThan(squares, Vector512<double>.One) & Vector512.GreaterThan(squares, default);
            Avx512F.Compress(default, inside, points).CopyTo(values[filled..]);
            filled += Vector512.CountWhereAllBitsSet(inside);
        }
        state = position;
        return filled;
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
        z = (z ^ (z >> 30)) * FirstFactor;
        z = (z ^ (z >> 27)) * SecondFactor;
        return z ^ (z >> 31);
    }
}
