namespace Gobmd.Signal.Generation;

/// <summary>
/// Random numbers that depend on a seed, a trial and a stream alone, in every release and on every platform.
/// The generator is SplitMix64 (Steele, Lea and Flood, 2014); <see cref="Random"/> promises no stable sequence.
/// </summary>
internal sealed class TrialRandom(long seed, long trial, int stream)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private ulong state = Mix(Mix(Mix((ulong)seed + Increment) + (ulong)trial) + (ulong)stream);
    private double? spareGaussian;

    /// <summary>Uniform on [0, 1).</summary>
    public double NextUniform() => (Mix(state += Increment) >> 11) * (1.0 / (1UL << 53));

    /// <summary>Uniform on 0 … <paramref name="count"/> − 1.</summary>
    public int NextIndex(int count) => (int)(NextUniform() * count);

    /// <summary>Standard normal, by Marsaglia's polar method.</summary>
    public double NextGaussian()
    {
        if (spareGaussian is double spare)
        {
            spareGaussian = null;
            return spare;
        }
        double u, v, square;
        do
        {
            (u, v) = (2 * NextUniform() - 1, 2 * NextUniform() - 1);
            square = u * u + v * v;
        }
        while (square >= 1 || square == 0);
        double scale = Math.Sqrt(-2 * Math.Log(square) / square);
        spareGaussian = v * scale;
        return u * scale;
    }

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
