using Gobmd.Signal.Likelihood;

namespace Gobmd.Signal;

/// <summary>Tells when an observation is far less likely than its noise level allows, even for the best x.</summary>
/// <remarks>
/// Let d_i be the distance in σ from row i's noise-free sample to the bin that was seen, and D = Σ d_i²/2. For any λ below 1,
/// Chernoff's bound puts the chance of so large a D below exp(Σ ln E[exp(λ d_i²/2)] − λD). The best x fits better than the sent
/// one, which errs further on the quiet side.
/// </remarks>
internal static class ModelFit
{
    /// <summary>e^−16 is one in nine million.</summary>
    private const double Surprise = 16;

    /// <summary>The thresholds on each side of a sample that are counted one by one.</summary>
    private const int NearThresholds = 3;

    /// <summary>The first suits fine converters, and the second signs.</summary>
    private static ReadOnlySpan<double> Tilts => [0.5, 0.85];

    public static bool IsImplausible(DetectionProblem problem, ReadOnlySpan<int> x, double objective)
    {
        // A row that misses its bin costs more than d²/2, so f is above D.
        if (Tilts[^1] * objective <= Surprise)
            return false;
        Span<double> point = stackalloc double[problem.Channel.Columns];
        problem.Alphabet.Place(x, point);
        Observation seen = problem.Observation;
        double total = 0;
        for (int i = 0; i < seen.Count; i++)
        {
            double inside = ExactObjective.Argument(problem, i, point);
            double distance = double.MaxNative(0, double.MaxNative(-inside, inside - seen[i].Width));
            total += distance * distance / 2;
        }
        foreach (double tilt in Tilts)
        {
            double surprise = tilt * total;
            for (int i = 0; i < seen.Count && surprise > Surprise; i++)
            {
                double sample = DoubleKernels.Dot(problem.Channel.Row(i), point) - seen.Shift(i);
                surprise -= Math.Log(1 + Gain(seen, i, sample, 1, tilt) + Gain(seen, i, sample, -1, tilt));
            }
            if (surprise > Surprise)
                return true;
        }
        return false;
    }

    /// <summary>At least what the thresholds on one side of a sample add to E[exp(λd²/2)].</summary>
    private static double Gain(Observation seen, int row, double sample, int direction, double tilt)
    {
        // Whatever the thresholds, d is at most the noise itself.
        if (seen.LacksThresholds)
            return (1 / Math.Sqrt(1 - tilt) - 1) / 2;
        ReadOnlySpan<double> thresholds = seen.Converter(row).Thresholds.AsSpan();
        int next = seen.Converter(row).Bin(sample) - (direction < 0 ? 1 : 0);
        double gain = 0, reached = 0;
        for (int counted = 0; (uint)next < thresholds.Length; counted++, next += direction)
        {
            if (counted == NearThresholds)
            {
                // From here on d is taken to be the noise itself.
                double root = Math.Sqrt(1 - tilt);
                return gain + Tail(reached * root, 0) / root - Tail(reached, reached);
            }
            double distance = Math.Abs(thresholds[next] - sample) / seen[row].Sigma;
            gain += Tail(distance, distance) - Tail(distance, reached);
            reached = distance;
        }
        return gain;

        // P(noise > from) · exp(λd²/2).
        double Tail(double from, double d) => Math.Exp(tilt * d * d / 2 - SignCost.At(-from).Value);
    }
}
