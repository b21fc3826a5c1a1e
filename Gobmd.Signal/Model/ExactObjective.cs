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
        Span<double> point = stackalloc double[problem.Channel.Columns], signs = stackalloc double[SignCostSum.LongestRun];
        problem.Alphabet.Place(x, point);
        double total = 0;
        for (int j = 0; j < x.Length && !problem.PriorCosts.IsEmpty; j++)
            total += problem.PriorCosts[j, x[j]];
        var rows = new Depths(problem, point);
        int pending = 0;
        for (int i = 0; i < problem.Observation.Count; i++)
        {
            (double s, double width) = rows.At(i);
            if (double.IsFinite(width))
                total += BinCost.Value(s, width);
            else
                signs[pending++] = s;
            if (pending == signs.Length)
            {
                total += SignCostSum.Of(signs, pending);
                pending = 0;
            }
        }
        return total + SignCostSum.Of(signs, pending);
    }

    /// <summary>ln f(x) where f is so small that every bit follows its prior, at a cost of e^−|prior|.</summary>
    [MethodImpl(Compile.Hot)]
    public static double LogOfTiny(DetectionProblem problem, ReadOnlySpan<int> x)
    {
        Span<double> point = stackalloc double[problem.Channel.Columns];
        problem.Alphabet.Place(x, point);
        var sum = new LogSum();
        foreach (double prior in problem.Prior)
            sum.Add(-Math.Abs(prior));
        var rows = new Depths(problem, point);
        for (int i = 0; i < problem.Observation.Count; i++)
        {
            (double s, double width) = rows.At(i);
            BinCost.AddLog(ref sum, s, width);
        }
        return sum.Value;
    }

    /// <summary>
    /// How far inside its bin the noise-free sample of a row lies, in units of σ: the s of <see cref="BinCost"/>.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static double Argument(DetectionProblem problem, int row, ReadOnlySpan<double> point) =>
        problem.Observation[row].Depth(DoubleKernels.Dot(problem.Channel.Row(row), point));

    // Each row's argument at one point, to all the digits that its cost needs.
    private readonly ref struct Depths(DetectionProblem problem, ReadOnlySpan<double> point)
    {
        private readonly ReadOnlySpan<double> point = point;
        private readonly Channel channel = problem.Channel;
        private readonly Observation seen = problem.Observation;
        private readonly bool isPlain = problem.LargestSample <= PlainReach;

        [MethodImpl(Compile.Inline)]
        public (double Depth, double Width) At(int index)
        {
            Row row = seen[index];
            return isPlain
                ? (row.Depth(DoubleKernels.Dot(channel.Row(index), point)), row.Width)
                : (seen.CompensatedDepth(index, CompensatedSum.Dot(channel.Row(index), point)), row.Width);
        }
    }
}
