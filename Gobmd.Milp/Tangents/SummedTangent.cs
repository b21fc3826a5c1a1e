using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tangents;

/// <summary>
/// The sum of the paper's N tangents at one point z, and a line under the prior, in double precision. On a box, and for any z,
/// f(x) ≥ Floor + Σ |Steps[j]| · (amplitudes between x_j and the cheap end of its range).
/// </summary>
internal sealed class SummedTangent
{
    private readonly DetectionProblem problem;
    private readonly double[] reach, gradient;

    // What turns each row's slope into its share of the gradient.
    private readonly double[] weights;

    // The gradient is summed times this, which keeps it in range however H and σ are scaled.
    private readonly double unit;

    public SummedTangent(DetectionProblem problem)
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
        Steps = new double[gradient.Length];
    }

    /// <summary>The least value on the box, less an allowance for rounding: a bound on f there.</summary>
    public double Floor { get; private set; }

    /// <summary>The rise from one amplitude of each symbol to the next; 0 for a fixed symbol.</summary>
    public double[] Steps { get; }

    /// <summary>
    /// Takes the tangent at z. A prior need not be convex, so no line is best everywhere: its line is made high at z if
    /// <paramref name="isCandidate"/> says that z is a symbol vector of the box, and otherwise where the sum is least.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void Take(ReadOnlySpan<double> z, SymbolBox box, bool isCandidate)
    {
        double value = SumTerms(z, out double sensitivity), rise = 0;
        for (int j = 0; j < gradient.Length; j++)
        {
            double slope = gradient[j] / unit;
            (int lower, int upper) = (box.Lower[j], box.Upper[j]);
            (double least, Steps[j]) = !problem.PriorCosts.IsEmpty
                ? LineUnderPrior(j, lower, upper, slope, z[j], isCandidate)
                : (slope * ((slope > 0 ? lower : upper) - z[j]), lower < upper ? 2 * slope : 0);
            rise += least;
        }
        // The terms are good to 13 digits. Each sum adds one rounding for each row or column, on numbers up to these.
        double roundings = reach.Length + gradient.Length + 16;
        Floor = value + rise - 1e-12 * (value + Math.Abs(rise)) - roundings * 1e-15 * (sensitivity + value);
    }

    // Sets the gradient. The sensitivity is how far relative errors in the terms' arguments can move the sum.
    [MethodImpl(Compile.Hot)]
    private double SumTerms(ReadOnlySpan<double> z, out double sensitivity)
    {
        Span<double> arguments = stackalloc double[SignCostSum.LongestRun], slopes = stackalloc double[SignCostSum.LongestRun];
        Array.Clear(gradient);
        double value = sensitivity = 0;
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
        return value;
    }

    // The step may be anything, since the line is then lowered until it is under every amplitude's cost.
    private (double Least, double Step) LineUnderPrior(int j, int lower, int upper, double slope, double z, bool isCandidate)
    {
        int last = (upper - lower) / 2, touch = 0;
        Span<double> costs = stackalloc double[last + 1];
        for (int k = 0; k <= last; k++)
        {
            costs[k] = slope * (lower + 2 * k - z) + problem.PriorCosts[j, lower + 2 * k];
            touch = (isCandidate ? lower + 2 * k == z : costs[k] < costs[touch]) ? k : touch;
        }
        double before = double.NegativeInfinity, after = double.PositiveInfinity;
        for (int k = 0; k <= last; k++)
        {
            if (k < touch)
                before = Math.Max(before, (costs[touch] - costs[k]) / (touch - k));
            else if (k > touch)
                after = Math.Min(after, (costs[k] - costs[touch]) / (k - touch));
        }
        double step = last == 0 ? 0 : touch == 0 ? after : touch == last ? before
            : before <= after ? Math.Clamp(0, before, after) : (before + after) / 2;
        // A little flatter, so that rounding at the dear end of a huge prior cannot pull the cheap end down.
        step *= 1 - 1e-12;
        double least = double.PositiveInfinity;
        for (int k = 0; k <= last; k++)
            least = Math.Min(least, costs[k] - Math.Abs(step) * (step > 0 ? k : last - k));
        return (least, step);
    }
}
