using Gobmd.Signal;
using MathNet.Numerics;

namespace Gobmd.Milp.Tests.Support;

/// <summary>ln f from the definitions, with no term rounded to zero and none of the solver's arithmetic.</summary>
internal static class LogReference
{
    public static double LogObjective(DetectionProblem problem, int[] x)
    {
        double total = double.NegativeInfinity, sigma = problem.Noise.Sigma;
        var thresholds = problem.Quantizer.Thresholds;
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            ReadOnlySpan<double> row = problem.Channel.Row(i);
            double sample = problem.Dither.IsEmpty ? 0 : -problem.Dither[i];
            for (int j = 0; j < x.Length; j++)
                sample += row[j] * x[j];
            int bin = problem.Bins[i];
            double logMiss = Add(
                bin == 0 ? double.NegativeInfinity : LogTail((sample - thresholds[bin - 1]) / sigma),
                bin == thresholds.Length ? double.NegativeInfinity : LogTail((thresholds[bin] - sample) / sigma));
            if (logMiss > -1)
                return Math.Log(Reference.Objective(problem, x));
            total = Add(total, LogCostOfMiss(logMiss));
        }
        for (int bit = 0, width = problem.Modulation.BitsPerDimension; bit < problem.Prior.Length; bit++)
        {
            double against = Reference.Bit(problem, x[bit / width], bit % width) ? problem.Prior[bit] : -problem.Prior[bit];
            if (against > -1)
                return Math.Log(Reference.Objective(problem, x));
            total = Add(total, LogCostOfMiss(against - Add(0, against)));
        }
        return total;
    }

    /// <summary>The least ln f of any allowed vector.</summary>
    public static double Least(DetectionProblem problem) =>
        Reference.AllVectors(problem.Channel.Columns, problem.Modulation.Levels)
            .Where(x => !problem.FixedSymbols.Where((known, j) => known != 0 && known != x[j]).Any())
            .Min(x => LogObjective(problem, x));

    // ln(−ln(1 − p)), from ln p.
    private static double LogCostOfMiss(double log) =>
        log < -12 ? log + Math.Exp(log) / 2 : Math.Log(-Math.Log(1 - Math.Exp(log)));

    // ln P(noise > t), far out by Laplace's continued fraction.
    private static double LogTail(double t)
    {
        if (t < 20)
            return Math.Log(SpecialFunctions.Erfc(t / Math.Sqrt(2)) / 2);
        double fraction = t;
        for (int k = 8; k > 0; k--)
            fraction = t + k / fraction;
        return -t * t / 2 - Math.Log(fraction * Math.Sqrt(2 * Math.PI));
    }

    private static double Add(double a, double b) =>
        double.IsNegativeInfinity(Math.Min(a, b)) ? Math.Max(a, b) : Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));
}
