using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Likelihood;

/// <summary>The two factors of Φ(−x) = e^(−x²/2) / <see cref="Hazard"/>(x), four at a time and in double precision.</summary>
internal static class GaussianTails
{
    public const double SqrtTwoPi = 2.5066282746310007;

    // Adding this rounds a small double to an integer and leaves that integer in the low mantissa bits.
    private const double RoundingBias = 6_755_399_441_055_744;

    // ln 2 in two parts, the first so short that its multiples are exact.
    private const double LogTwoHigh = 0.693145751953125, LogTwoLow = 1.4286068203094173e-06;

    // 1/k!, highest power first.
    private static ReadOnlySpan<double> ExpCoefficients =>
    [
        1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
        1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1, 1,
    ];

    /// <summary>√(2π) · φ(x)/Φ(−x), for x ≥ 0.</summary>
    [MethodImpl(Compile.Inline)]
    public static Vector256<double> Hazard(Vector256<double> x)
    {
        Vector256<double> one = Vector256<double>.One, scale = one / (x + Vector256.Create(4.0));
        return (x + Polynomial(SignCost.ExcessCoefficients, scale * 8 - one) * scale) * SqrtTwoPi;
    }

    /// <summary>For 0 ≤ x ≤ 700. Other lanes hold rubbish, which the caller masks.</summary>
    [MethodImpl(Compile.Inline)]
    public static Vector256<double> ExpOfMinus(Vector256<double> x)
    {
        Vector256<double> bias = Vector256.Create(RoundingBias), biased = bias - x * 1.4426950408889634, power = bias - biased;
        Vector256<double> series = Polynomial(ExpCoefficients, power * LogTwoHigh - x + power * LogTwoLow);
        return (series.AsInt64() + (biased.AsInt64() << 52)).AsDouble();
    }

    [MethodImpl(Compile.Inline)]
    private static Vector256<double> Polynomial(ReadOnlySpan<double> coefficients, Vector256<double> u)
    {
        Vector256<double> square = u * u, odd = default, even = default;
        for (int k = 0; k < coefficients.Length; k += 2)
        {
            odd = odd * square + Vector256.Create(coefficients[k]);
            even = even * square + Vector256.Create(coefficients[k + 1]);
        }
        return odd * u + even;
    }
}
