using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Likelihood;

/// <summary>The one definition of f(x) that every result is scored by. Its order of additions is the same on every processor.</summary>
internal static class ExactObjective
{
    [MethodImpl(Compile.Hot)]
    public static double Of(DetectionProblem problem, ReadOnlySpan<int> x)
    {
        Span<double> point = stackalloc double[x.Length];
        double total = 0;
        for (int j = 0; j < x.Length; j++)
        {
            point[j] = x[j];
            if (!problem.Prior.IsEmpty)
                total += problem.PriorCost(j, x[j]);
        }
        for (int i = 0; i < problem.Channel.Rows; i++)
            total += BinCost.Value(Argument(problem, i, point), problem.BinWidth(i));
        return total;
    }

    /// <summary>How far inside its bin the noise-free sample of a row lies, in units of σ: the s of <see cref="BinCost"/>.</summary>
    [MethodImpl(Compile.Inline)]
    public static double Argument(DetectionProblem problem, int row, ReadOnlySpan<double> point)
    {
        (double edge, int orientation) = problem.Anchor(row);
        return orientation * (Dot(problem.Channel.Row(row), point) - edge) / problem.Noise.Sigma;
    }

    [MethodImpl(Compile.Hot)]
    private static double Dot(ReadOnlySpan<double> row, ReadOnlySpan<double> point)
    {
        Vector128<double> even = default, odd = default;
        int j = 0;
        for (; j + 4 <= row.Length; j += 4)
        {
            even += Vector128.Create(row.Slice(j, 2)) * Vector128.Create(point.Slice(j, 2));
            odd += Vector128.Create(row.Slice(j + 2, 2)) * Vector128.Create(point.Slice(j + 2, 2));
        }
        double sum = Vector128.Sum(even + odd);
        for (; j < row.Length; j++)
            sum += row[j] * point[j];
        return sum;
    }
}
