using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Gobmd.Signal.Likelihood.GaussianTails;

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
            Vector256<double> hazard = Hazard(x);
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
}
