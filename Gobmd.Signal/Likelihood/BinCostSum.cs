using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Gobmd.Signal.Likelihood.GaussianTails;

namespace Gobmd.Signal.Likelihood;

/// <summary>
/// The sum of <see cref="BinCost"/> over a run of rows, four at a time. Each term is right to about 1e-12, so unlike
/// <see cref="SignCostSum"/> it does not keep the digits of a tiny one.
/// </summary>
internal static class BinCostSum
{
    // In a narrower bin the two tails cancel, and the scalar formula takes over.
    private const double Narrowest = 0.01;

    // A tail beyond this, or a ratio of two tails below e to the minus this, counts as zero.
    private const double Far = 37;

    /// <param name="arguments">Each row's s. At most <see cref="SignCostSum.LongestRun"/>, for the same reason.</param>
    /// <param name="widths">Each row's; infinite for a half-line.</param>
    [MethodImpl(Compile.Hot)]
    public static double Of(ReadOnlySpan<double> arguments, ReadOnlySpan<double> widths)
    {
        Vector256<double> one = Vector256<double>.One, limit = Vector256.Create(Far), squares = default, product = one;
        double total = 0;
        for (int i = 0; i < arguments.Length; i += 4)
        {
            if (i + 4 > arguments.Length || Vector256.LessThanAny(Vector256.Create(widths[i..]), Vector256.Create(Narrowest)))
            {
                for (int k = i; k < Math.Min(i + 4, arguments.Length); k++)
                    total += BinCost.Value(arguments[k], widths[k]);
                continue;
            }
            // Φ(−|near|) and Φ(−far) are taken without their common factor e^(−near²/2), which could underflow.
            Vector256<double> s = Vector256.Create(arguments[i..]), width = Vector256.Create(widths[i..]);
            Vector256<double> near = Vector256.MinNative(s, width - s), halfSquare = near * near * 0.5;
            Vector256<double> gap = width * (width * 0.5 - near), nearTail = one / Hazard(Vector256.Abs(near));
            Vector256<double> farTail = (ExpOfMinus(gap) / Hazard(width - near)) & Vector256.LessThan(gap, limit);
            Vector256<double> bell = ExpOfMinus(halfSquare) & Vector256.LessThan(near, limit);
            Vector256<double> isOutside = Vector256.LessThan(near, default);
            product *= Vector256.ConditionalSelect(isOutside, nearTail - farTail, one - bell * (nearTail + farTail));
            squares += halfSquare & isOutside;
        }
        for (int lane = 0; lane < 4; lane++)
            total += squares[lane] - Math.Log(product[lane]);
        return total;
    }
}
