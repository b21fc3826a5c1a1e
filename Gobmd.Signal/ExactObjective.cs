using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal;

/// <summary>
/// The one definition of f(x) that every result is scored by. Its order of additions is the same on every processor.
/// </summary>
internal static class ExactObjective
{
    [MethodImpl(Compile.Hot)]
    public static double Of(DetectionProblem problem, ReadOnlySpan<int> x)
    {
        Span<double> point = stackalloc double[x.Length], signs = stackalloc double[SignCostSum.LongestRun];
        double total = 0;
        for (int j = 0; j < x.Length; j++)
        {
            point[j] = x[j];
            if (!problem.Prior.IsEmpty)
                total += problem.PriorCost(j, x[j]);
        }
        int pending = 0;
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            double s = Argument(problem, i, point), width = problem.BinWidth(i);
            if (double.IsFinite(width))
                total += BinCost.Value(s, width);
            else
                signs[pending++] = s;
            if (pending == signs.Length)
                (total, pending) = (total + SignCostSum.Of(signs, pending), 0);
        }
        return total + SignCostSum.Of(signs, pending);
    }

    /// <summary>
    /// How far inside its bin the noise-free sample of a row lies, in units of σ: the s of <see cref="BinCost"/>.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static double Argument(DetectionProblem problem, int row, ReadOnlySpan<double> point)
    {
        (double edge, int orientation) = problem.Anchor(row);
        return orientation * (DoubleKernels.Dot(problem.Channel.Row(row), point) - edge) / problem.Noise.Sigma;
    }
}
