using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Tangents;

/// <summary>
/// The sum of the paper's N tangents at one point z, and a line under the prior, in double precision. On a box, and for any z,
/// f(x) ≥ Floor + Σ |Steps[j]| · (amplitudes between x_j and the cheap end of its range).
/// </summary>
internal sealed class SummedTangent(DetectionProblem problem)
{
    private readonly TermSum terms = new(problem);

    /// <summary>The least value on the box, less an allowance for rounding: a bound on f there.</summary>
    public double Floor { get; private set; }

    /// <summary>The rise from one amplitude of each symbol to the next; 0 for a fixed symbol.</summary>
    public double[] Steps { get; } = new double[problem.Channel.Columns];

    /// <summary>
    /// Takes the tangent at z. A prior need not be convex, so no line is best everywhere: its line is made high at z if
    /// <paramref name="isCandidate"/> says that z is a symbol vector of the box, and otherwise where the sum is least.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void Take(ReadOnlySpan<double> z, SymbolBox box, bool isCandidate)
    {
        terms.Take(z);
        double rise = 0;
        for (int j = 0; j < Steps.Length; j++)
        {
            double slope = terms.Slope(j);
            (int lower, int upper) = (box.Lower[j], box.Upper[j]);
            (double least, Steps[j]) = !problem.PriorCosts.IsEmpty
                ? LineUnderPrior(j, lower, upper, slope, z[j], isCandidate)
                : (slope * ((slope > 0 ? lower : upper) - z[j]), lower < upper ? 2 * slope : 0);
            rise += least;
        }
        Floor = terms.Floor(rise);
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
