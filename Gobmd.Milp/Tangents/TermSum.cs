using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tangents;

/// <summary>The sum of the paper's N tangents at one point z, in double precision.</summary>
internal sealed class TermSum
{
    private readonly DetectionProblem problem;
    private readonly double[] reach, gradient;

    // What turns each row's slope into its share of the gradient.
    private readonly double[] weights;

    // The gradient is summed times this, which keeps it in range however H and σ are scaled.
    private readonly double unit;

    // The sum at z, and how far relative errors in the terms' arguments can move it.
    private double value, sensitivity;

    public TermSum(DetectionProblem problem)
    {
        this.problem = problem;
        Observation seen = problem.Observation;
        unit = Math.Min(seen.Noise.Sigma, 1);
        reach = new double[seen.Count];
        weights = new double[seen.Count];
        for (int i = 0; i < seen.Count; i++)
        {
            reach[i] = problem.Reach(i);
            weights[i] = seen[i].Orientation * (unit / seen[i].Sigma);
        }
        gradient = new double[problem.Channel.Columns];
    }

    /// <summary>Takes the tangents at a z whose coordinates are no larger than those of the symbols.</summary>
    [MethodImpl(Compile.Hot)]
    public void Take(ReadOnlySpan<double> z)
    {
        Span<double> arguments = stackalloc double[SignCostSum.LongestRun], slopes = stackalloc double[SignCostSum.LongestRun];
        Array.Clear(gradient);
        value = sensitivity = 0;
        bool hasOnlyHalfLines = problem.Observation.HasOnlyHalfLines;
        for (int first = 0; first < reach.Length; first += arguments.Length)
        {
            int count = Math.Min(arguments.Length, reach.Length - first);
            for (int k = 0; k < count; k++)
                arguments[k] = ExactObjective.Argument(problem, first + k, z);
            if (hasOnlyHalfLines)
                value += SignCostSum.Of(arguments, count, slopes);
            for (int k = 0, i = first; k < count; k++, i++)
            {
                if (!hasOnlyHalfLines)
                {
                    Term term = BinCost.At(arguments[k], problem.Observation[i].Width);
                    value += term.Value;
                    slopes[k] = term.Slope;
                }
                sensitivity += Math.Abs(slopes[k]) * reach[i];
                if (slopes[k] != 0)
                    DoubleKernels.AddScaled(gradient, slopes[k] * weights[i], problem.Channel.Row(i));
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    public double Slope(int column) => gradient[column] / unit;

    /// <summary>The sum where it has risen so much from z, less an allowance for rounding.</summary>
    public double Floor(double rise)
    {
        // The terms are good to 13 digits. Each sum adds one rounding for each row or column, on numbers up to these.
        double roundings = reach.Length + gradient.Length + 16;
        return value + rise - 1e-12 * (value + Math.Abs(rise)) - roundings * 1e-15 * (sensitivity + value);
    }
}
