using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal;

/// <summary>
/// The one definition of f(x) that every result is scored by. Its order of additions is the same on every processor.
/// </summary>
internal static class ExactObjective
{
    /// <summary>Up to this many σ of signal, a plain dot product leaves s right to 1e-8. Beyond, no digits are lost.</summary>
    public const double PlainReach = 1e5;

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
            double s = Depth(problem, i, point), width = problem.BinWidth(i);
            if (double.IsFinite(width))
                total += BinCost.Value(s, width);
            else
                signs[pending++] = s;
            if (pending == signs.Length)
                (total, pending) = (total + SignCostSum.Of(signs, pending), 0);
        }
        return total + SignCostSum.Of(signs, pending);
    }

    /// <summary>ln f(x) where f is so small that every bit follows its prior, at a cost of e^−|prior|.</summary>
    [MethodImpl(Compile.Hot)]
    public static double LogOfTiny(DetectionProblem problem, ReadOnlySpan<int> x)
    {
        Span<double> point = stackalloc double[x.Length];
        for (int j = 0; j < x.Length; j++)
            point[j] = x[j];
        var sum = new LogSum();
        foreach (double prior in problem.Prior)
            sum.Add(-Math.Abs(prior));
        for (int i = 0; i < problem.Channel.Rows; i++)
            BinCost.AddLog(ref sum, Depth(problem, i, point), problem.BinWidth(i));
        return sum.Value;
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

    // The argument from either edge, since the cost is the same from both, with no digits lost to cancellation.
    [MethodImpl(Compile.Inline)]
    private static double Depth(DetectionProblem problem, int row, ReadOnlySpan<double> point) =>
        problem.Channel.LargestRowSum * problem.Modulation.MaxAmplitude <= PlainReach * problem.Noise.Sigma
            ? Argument(problem, row, point)
            : CompensatedDepth(problem, row, point);

    [MethodImpl(Compile.Hot)]
    private static double CompensatedDepth(DetectionProblem problem, int row, ReadOnlySpan<double> point)
    {
        CompensatedSum sample = CompensatedSum.Dot(problem.Channel.Row(row), point)
            .Plus(problem.Dither.IsEmpty ? 0 : -problem.Dither[row]);
        double lower = problem.Quantizer.LowerEdge(problem.Bins[row]), upper = problem.Quantizer.UpperEdge(problem.Bins[row]);
        double above = double.IsFinite(lower) ? sample.Plus(-lower).Value : double.PositiveInfinity;
        double below = double.IsFinite(upper) ? -sample.Plus(-upper).Value : double.PositiveInfinity;
        return (Math.Min(above, below) - problem.Inset) / problem.Noise.Sigma;
    }
}
