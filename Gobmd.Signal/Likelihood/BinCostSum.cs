using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Wide = System.Runtime.Intrinsics.Vector512<double>;

namespace Gobmd.Signal.Likelihood;

/// <summary>The sum of <see cref="BinCost"/> over many rows, eight at a time, with each term right to about 1e-12.</summary>
/// <remarks>
/// It is several times as fast as <see cref="SignCostSum"/>. In return it does not keep the digits of a tiny term, and its last
/// digit depends on the processor, so it suits ratios of likelihoods and not the ranking of points.
/// </remarks>
internal static class BinCostSum
{
    // The longest run whose product cannot underflow while |s| is under 1e15.
    private const int LongestRun = 64;

    // In a narrower bin the two tails cancel, and the scalar formula takes over.
    private const double Narrowest = 0.01;

    // Two tails whose ratio is below e to the minus this do not show in each other, and a sample this deep costs nothing.
    private const double Far = 37;

    /// <param name="arguments">Each row's s.</param>
    /// <param name="widths">Each row's, infinite for a half-line; or empty if all are half-lines.</param>
    [MethodImpl(Compile.Hot)]
    public static double Of(ReadOnlySpan<double> arguments, ReadOnlySpan<double> widths)
    {
        double total = 0;
        for (int first = 0; first < arguments.Length; first += LongestRun)
        {
            int end = Math.Min(first + LongestRun, arguments.Length);
            total += OfRun(arguments[first..end], widths.IsEmpty ? [] : widths[first..end]);
        }
        return total;
    }

    [MethodImpl(Compile.Hot)]
    private static double OfRun(ReadOnlySpan<double> arguments, ReadOnlySpan<double> widths)
    {
        Wide limit = Vector512.Create(Far), squares = default, product = Wide.One;
        double total = 0;
        for (int i = 0; i < arguments.Length; i += Wide.Count)
        {
            if (i + Wide.Count > arguments.Length || HasNarrowBin(widths, i))
            {
                for (int k = i; k < Math.Min(i + Wide.Count, arguments.Length); k++)
                    total += BinCost.Value(arguments[k], widths.IsEmpty ? double.PositiveInfinity : widths[k]);
                continue;
            }
            // The tails beyond the nearer and the farther edge lack their common factor e^(−near²/2), which could underflow.
            Wide near = Vector512.Create(arguments[i..]), farTail = default;
            if (!widths.IsEmpty)
            {
                Wide width = Vector512.Create(widths[i..]);
                near = Vector512.MinNative(near, width - near);
                Wide gap = width * (width * 0.5 - near);
                farTail = (ExpOfMinus(gap) * ScaledTail(width - near)) & Vector512.LessThan(gap, limit);
            }
            Wide nearTail = ScaledTail(Vector512.Abs(near)), halfSquare = near * near * 0.5;
            Wide bell = ExpOfMinus(halfSquare) & Vector512.LessThan(near, limit), isOutside = Vector512.LessThan(near, default);
            product *= Vector512.ConditionalSelect(isOutside, nearTail - farTail, Wide.One - bell * (nearTail + farTail));
            squares += halfSquare & isOutside;
        }
        var halves = product.GetLower() * product.GetUpper();
        for (int lane = 0; lane < Wide.Count / 2; lane++)
            total -= Math.Log(halves[lane]);
        return total + Vector512.Sum(squares);
    }

    [MethodImpl(Compile.Inline)]
    private static bool HasNarrowBin(ReadOnlySpan<double> widths, int first) =>
        !widths.IsEmpty && Vector512.LessThanAny(Vector512.Create(widths[first..]), Vector512.Create(Narrowest));

    // Φ(−x)·e^(x²/2), for x ≥ 0.
    [MethodImpl(Compile.Inline)]
    private static Wide ScaledTail(Wide x)
    {
        Wide scale = Wide.One / (x + Vector512.Create(4.0));
        Wide excess = Polynomial(SignCost.ExcessCoefficients, scale * 8 - Wide.One) * scale;
        return Vector512.Create(1 / SignCostSum.SqrtTwoPi) / (x + excess);
    }

    // For 0 ≤ x ≤ 700. Other lanes hold rubbish, which the caller masks.
    [MethodImpl(Compile.Inline)]
    private static Wide ExpOfMinus(Wide x)
    {
        Wide bias = Vector512.Create(SignCostSum.RoundingBias), biased = bias - x * 1.4426950408889634;
        Wide series = Polynomial(SignCostSum.ExpCoefficients, (bias - biased) * 0.6931471805599453 - x);
        return (series.AsInt64() + (biased.AsInt64() << 52)).AsDouble();
    }

    // Of an even number of coefficients, highest power first.
    [MethodImpl(Compile.Inline)]
    private static Wide Polynomial(ReadOnlySpan<double> coefficients, Wide u)
    {
        Wide square = u * u, sum = default;
        for (int k = 0; k < coefficients.Length - 1; k += 2)
        {
            Wide high = Vector512.Create(coefficients[k]), low = Vector512.Create(coefficients[k + 1]);
            sum = Vector512.MultiplyAddEstimate(sum, square, Vector512.MultiplyAddEstimate(u, high, low));
        }
        return sum;
    }
}
