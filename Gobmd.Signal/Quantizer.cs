using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>An analogue-to-digital converter. A sample's bin is the number of thresholds that are at or below it.</summary>
public sealed class Quantizer
{
    // The step with the least mean-square error on a unit Gaussian, for 1 to 8 bits (Max, 1960).
    private static readonly double[] GaussianSteps = [1.5958, 0.9957, 0.5860, 0.3352, 0.1881, 0.1041, 0.0569, 0.0308];

    private Quantizer(ImmutableArray<double> thresholds) => Thresholds = thresholds;

    /// <summary>The sign: bin 0 below zero, bin 1 from zero up.</summary>
    public static Quantizer OneBit { get; } = new([0]);

    /// <summary>The thresholds, rising.</summary>
    public ImmutableArray<double> Thresholds { get; }

    internal bool IsSign => Thresholds is [0];

    /// <summary>A converter with any strictly rising thresholds. The first may be −∞ and the last +∞.</summary>
    public static Quantizer FromThresholds(ReadOnlySpan<double> thresholds)
    {
        if (thresholds.IsEmpty)
            throw Require.Fault($"thresholds is empty; a quantiser needs at least one.");
        if (thresholds.IndexOf(double.NaN) is >= 0 and int unknown)
            throw Require.Fault($"thresholds holds NaN at {Require.Entry(unknown)}.");
        for (int i = 1; i < thresholds.Length; i++)
        {
            if (thresholds[i] <= thresholds[i - 1])
            {
                throw Require.Fault(
                    $"thresholds must rise, but {thresholds[i]} at {Require.Entry(i)} follows {thresholds[i - 1]}.");
            }
        }
        return new([.. thresholds]);
    }

    /// <summary>
    /// The uniform converter of 1 to 8 bits with the least distortion on Gaussian samples whose power per real dimension,
    /// signal and noise together, is <paramref name="receivedPower"/>.
    /// </summary>
    public static Quantizer Uniform(int bits, double receivedPower)
    {
        if (bits is < 1 or > 8)
            throw Require.Fault($"A uniform quantiser has 1 to 8 bits, not {bits}.");
        double step = GaussianSteps[bits - 1] * Math.Sqrt(Require.Positive(receivedPower, "The received power"));
        int middle = (1 << (bits - 1)) - 1;
        return bits == 1 ? OneBit : new([.. Enumerable.Range(-middle, 2 * middle + 1).Select(k => k * step)]);
    }

    /// <summary>The bin that <paramref name="sample"/> falls in.</summary>
    public int Bin(double sample)
    {
        if (double.IsNaN(sample))
            throw Require.Fault($"A sample to quantise is NaN.");
        int found = Thresholds.AsSpan().BinarySearch(sample);
        return found >= 0 ? found + 1 : ~found;
    }

    /// <summary>The converter without its thresholds beyond ±<paramref name="reach"/>, and how many of those lie below.</summary>
    internal (Quantizer Inner, int Dropped) Within(double reach)
    {
        (int first, int end) = (0, Thresholds.Length);
        reach = Math.Min(reach, double.MaxValue);
        while (first < end && Thresholds[first] < -reach)
            first++;
        while (first < end && Thresholds[end - 1] > reach)
            end--;
        // With none left, the problem's own check names the fault.
        return end == first || end - first == Thresholds.Length ? (this, 0) : (new(Thresholds[first..end]), first);
    }

    [MethodImpl(Compile.Inline)]
    internal double LowerEdge(int bin) => bin == 0 ? double.NegativeInfinity : Thresholds[bin - 1];

    [MethodImpl(Compile.Inline)]
    internal double UpperEdge(int bin) => bin == Thresholds.Length ? double.PositiveInfinity : Thresholds[bin];
}
