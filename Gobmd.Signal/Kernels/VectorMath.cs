using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// Exponential and logarithm to five digits, by Chebyshev interpolants: all that a bound needs, at a third of the cost.
/// </summary>
internal static class VectorMath<T>
    where T : struct, ILanes<T>
{
    // Adding this rounds a small float to an integer and leaves that integer in the low mantissa bits.
    private const float RoundingBias = 12_582_912;

    /// <summary>The nearest whole number, for |x| under 2²².</summary>
    [MethodImpl(Compile.Inline)]
    public static T Round(T x) => x + RoundingBias - RoundingBias;

    /// <summary>e^−x for |x| ≤ 80. Other lanes hold rubbish, which the caller selects away.</summary>
    [MethodImpl(Compile.Inline)]
    public static T ExpOfMinus(T x)
    {
        T power = x * -1.44269504f, biased = power + RoundingBias, fraction = power - (biased - RoundingBias);
        T series = T.MultiplyAdd(fraction, 0.00966636852f, 0.0559219758f);
        series = T.MultiplyAdd(fraction, T.MultiplyAdd(fraction, series, 0.24022349f), 0.693121045f);
        return T.ScaleByPowerOfTwo(T.MultiplyAdd(fraction, series, 1f), biased);
    }

    /// <summary>ln x. Near 1 it works from <paramref name="xMinusOne"/>, which the caller knows to more digits.</summary>
    [MethodImpl(Compile.Inline)]
    public static T Log(T x, T xMinusOne)
    {
        T mantissa = T.Mantissa(x, out T exponent);
        T m = T.IfLess(T.Abs(xMinusOne), 0.25f, xMinusOne, mantissa - 1f), square = m * m;
        T high = T.MultiplyAdd(
            square, T.MultiplyAdd(m, -0.140216233f, 0.219657085f), T.MultiplyAdd(m, -0.254333564f, 0.332659058f));
        T series = T.MultiplyAdd(square, high, T.MultiplyAdd(m, -0.499894802f, 1.00000374f));
        return T.MultiplyAdd(m, series, exponent * 0.693147181f);
    }
}
