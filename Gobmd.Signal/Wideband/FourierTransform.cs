using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.IntegralTransforms;

namespace Gobmd.Signal.Wideband;

/// <summary>The unnormalised DFT of one length, for four antennas at once. Safe to use from many threads.</summary>
/// <remarks>
/// Stockham's mixed-radix method with an antenna in each lane, many times as fast as Math.NET's transform of each antenna.
/// Math.NET takes the lengths that have a large prime factor.
/// </remarks>
internal sealed class FourierTransform
{
    // A pass costs its radix for each point. Beyond this one, Bluestein's method is faster.
    private const int LargestRadix = 150;

    private readonly Complex[] roots;
    private readonly List<int> radices = [];

    public FourierTransform(int length)
    {
        roots = new Complex[length];
        for (int k = 0; k < length; k++)
        {
            (double sin, double cos) = double.SinCosPi(2.0 * k / length);
            roots[k] = new(cos, sin);
        }
        for (int left = length; left > 1; left /= radices[^1])
            radices.Add(left % 4 == 0 ? 4 : Enumerable.Range(2, left).First(factor => left % factor == 0));
    }

    /// <summary>e^(j2πk/length).</summary>
    [MethodImpl(Compile.Inline)]
    public Complex Root(int k) => roots[k];

    /// <summary>Overwrites x with Σ_k x_k e^(+j2πkn/length). The work space is as long.</summary>
    [MethodImpl(Compile.Hot)]
    public void ToTime(Span<Complexes> values, Span<Complexes> work)
    {
        if (radices is [.., > LargestRadix])
        {
            ToTimeByLibrary(values);
            return;
        }
        Span<Complexes> from = values, to = work;
        int stride = 1;
        foreach (int radix in radices)
        {
            if (radix == 4)
                PassOfFour(from, to, stride);
            else if (radix == 2)
                PassOfTwo(from, to, stride);
            else
                Pass(from, to, stride, radix);
            stride *= radix;
            Span<Complexes> done = to;
            to = from;
            from = done;
        }
        from.CopyTo(values);
    }

    /// <summary>Overwrites x with Σ_n x_n e^(−j2πkn/length). The work space is as long.</summary>
    public void ToTones(Span<Complexes> values, Span<Complexes> work)
    {
        ToTime(values, work);
        values[1..].Reverse();
    }

    // Each pass splits `stride` interleaved transforms into `radix` times as many.
    [MethodImpl(Compile.Hot)]
    private void PassOfFour(ReadOnlySpan<Complexes> from, Span<Complexes> to, int stride)
    {
        int quarter = roots.Length / 4;
        for (int first = 0; first < quarter; first += stride)
        {
            Complex once = roots[first], twice = roots[2 * first], thrice = roots[3 * first];
            for (int i = first, k = 4 * first; i < first + stride; i++, k++)
            {
                Complexes a = from[i], b = from[i + quarter], c = from[i + 2 * quarter], d = from[i + 3 * quarter];
                Complexes evenSum = a + c, evenGap = a - c, oddSum = b + d, oddGap = (b - d).Turned;
                to[k] = evenSum + oddSum;
                to[k + stride] = (evenGap + oddGap) * once;
                to[k + 2 * stride] = (evenSum - oddSum) * twice;
                to[k + 3 * stride] = (evenGap - oddGap) * thrice;
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void PassOfTwo(ReadOnlySpan<Complexes> from, Span<Complexes> to, int stride)
    {
        int half = roots.Length / 2;
        for (int first = 0; first < half; first += stride)
        {
            Complex root = roots[first];
            for (int i = first, k = 2 * first; i < first + stride; i++, k++)
            {
                Complexes a = from[i], b = from[i + half];
                to[k] = a + b;
                to[k + stride] = (a - b) * root;
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Pass(ReadOnlySpan<Complexes> from, Span<Complexes> to, int stride, int radix)
    {
        int part = roots.Length / radix;
        for (int first = 0; first < part; first += stride)
        {
            for (int output = 0; output < radix; output++)
            {
                for (int i = first, k = radix * first + output * stride; i < first + stride; i++, k++)
                {
                    Complexes sum = from[i];
                    for (int input = 1, turn = output; input < radix; input++)
                    {
                        sum += from[i + input * part] * roots[turn * part];
                        turn += turn + output < radix ? output : output - radix;
                    }
                    to[k] = sum * roots[output * first];
                }
            }
        }
    }

    private static void ToTimeByLibrary(Span<Complexes> values)
    {
        var samples = new Complex[values.Length];
        for (int lane = 0; lane < Complexes.Count; lane++)
        {
            for (int k = 0; k < samples.Length; k++)
                samples[k] = values[k][lane];
            Fourier.Inverse(samples, FourierOptions.NoScaling);
            for (int k = 0; k < samples.Length; k++)
                values[k] = values[k].With(lane, samples[k]);
        }
    }
}
