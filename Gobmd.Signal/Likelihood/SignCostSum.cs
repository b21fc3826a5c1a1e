using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Likelihood;

/// <summary>The sum of <see cref="SignCost"/> over a run of rows, four at a time and to the same accuracy.</summary>
/// <remarks>
/// Each term is ln(1 + u), plus t²/2 if t is negative. The product of the 1 + u is carried as its excess over 1, which
/// keeps the digits of tiny terms and leaves one logarithm per lane.
/// </remarks>
internal static class SignCostSum
{
    /// <summary>The longest run whose product cannot overflow while |t| is under 1e18.</summary>
    public const int LongestRun = 64;

    // From here on a term is under 1e-299, and counts as zero.
    private const double Certain = 37;

    public const double SqrtTwoPi = 2.5066282746310007;

    /// <summary>Adding this rounds a small double to an integer and leaves that integer in the low mantissa bits.</summary>
    public const double RoundingBias = 6_755_399_441_055_744;

    // ln 2 in two parts, the first so short that its multiples are exact.
    private const double LogTwoHigh = 0.693145751953125, LogTwoLow = 1.4286068203094173e-06;

    /// <summary>1/k!, highest power first.</summary>
    public static ReadOnlySpan<double> ExpCoefficients =>
    [
        1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
        1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1, 1,
    ];

    /// <summary>
    /// Σ g(t) over the first <paramref name="count"/> entries of a buffer of the longest run's length. If there is a second such
    /// buffer, it gets each g′(t).
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static double Of(Span<double> arguments, int count, Span<double> slopes = default)
    {
        for (; count % 4 != 0; count++)
            arguments[count] = Certain;
        Vector256<double> one = Vector256<double>.One, zero = default, squares = zero, excess = zero;
        for (int i = 0; i < count; i += 4)
        {
            Vector256<double> t = Vector256.Create<double>(arguments[i..]), x = Vector256.Abs(t), halfSquare = t * t * 0.5;
            Vector256<double> scale = one / (x + Vector256.Create(4.0));
            Vector256<double> hazard = (x + Polynomial(SignCost.ExcessCoefficients, scale * 8 - one) * scale) * SqrtTwoPi;
            Vector256<double> bell = ExpOfMinus(halfSquare) & Vector256.LessThan(x, Vector256.Create(Certain));
            Vector256<double> isWrong = Vector256.LessThan(t, zero);
            Vector256<double> u = Vector256.ConditionalSelect(isWrong, hazard - one, bell / (hazard - bell));
            if (!slopes.IsEmpty)
                (hazard * Vector256.ConditionalSelect(isWrong, one, u) * (-1 / SqrtTwoPi)).CopyTo(slopes[i..]);
            squares += halfSquare & isWrong;
            excess += u * (one + excess);
        }
        double total = 0;
        for (int lane = 0; lane < 4; lane++)
            total += squares[lane] + Elementary.LogOnePlus(excess[lane]);
        return total;
    }

    // For 0 ≤ x ≤ 700. Other lanes hold rubbish, which the caller masks.
    [MethodImpl(Compile.Inline)]
    private static Vector256<double> ExpOfMinus(Vector256<double> x)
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
