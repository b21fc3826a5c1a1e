using Gobmd.Signal;
using MathNet.Numerics;

namespace Gobmd.Milp.Tests.Support;

/// <summary>The objective and its minima, written from the definitions with none of the solver's arithmetic.</summary>
internal static class Reference
{
    /// <param name="Objective">Infinite if no vector is allowed.</param>
    /// <param name="Symbols">The lexicographically first vector that attains it.</param>
    /// <param name="Llr">Unclipped.</param>
    public sealed record Answer(double Objective, int[] Symbols, double[] Llr);

    public static double Objective(DetectionProblem problem, int[] x)
    {
        double total = 0, sigma = problem.Noise.Sigma;
        var thresholds = problem.Quantizer.Thresholds;
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            ReadOnlySpan<double> row = problem.Channel.Row(i);
            double sample = problem.Dither.IsEmpty ? 0 : -problem.Dither[i];
            for (int j = 0; j < x.Length; j++)
                sample += row[j] * x[j];
            int bin = problem.Bins[i];
            double lower = bin == 0 ? double.NegativeInfinity : (thresholds[bin - 1] - sample) / sigma;
            double upper = bin == thresholds.Length ? double.PositiveInfinity : (thresholds[bin] - sample) / sigma;
            total -= lower + upper > 0 ? LogMass(-upper, -lower) : LogMass(lower, upper);
        }
        for (int bit = 0, width = problem.Modulation.BitsPerDimension; bit < problem.Prior.Length; bit++)
        {
            double against = Bit(problem, x[bit / width], bit % width) ? problem.Prior[bit] : -problem.Prior[bit];
            total += against > 40 ? against : Math.Log(1 + Math.Exp(against));
        }
        return total;
    }

    public static Answer Enumerate(DetectionProblem problem, Func<int[], bool>? isAllowed = null)
    {
        int columns = problem.Channel.Columns, levels = problem.Modulation.Levels, width = problem.Modulation.BitsPerDimension;
        double[] withZero = [.. Enumerable.Repeat(double.PositiveInfinity, columns * width)], withOne = [.. withZero];
        (double least, int[] best) = (double.PositiveInfinity, []);
        foreach (int[] x in AllVectors(columns, levels))
        {
            if (problem.FixedSymbols.Where((known, j) => known != 0 && known != x[j]).Any() || isAllowed?.Invoke(x) == false)
                continue;
            double value = Objective(problem, x);
            if (value < least)
                (least, best) = (value, x);
            for (int bit = 0; bit < withZero.Length; bit++)
            {
                double[] side = Bit(problem, x[bit / width], bit % width) ? withOne : withZero;
                side[bit] = Math.Min(side[bit], value);
            }
        }
        return new(least, best, [.. withOne.Zip(withZero, (one, zero) => one - zero)]);
    }

    /// <summary>Every allowed vector, the best first.</summary>
    public static (int[] X, double F)[] Ranked(DetectionProblem problem) =>
    [
        .. AllVectors(problem.Channel.Columns, problem.Modulation.Levels)
            .Where(x => !problem.FixedSymbols.Where((known, j) => known != 0 && known != x[j]).Any())
            .Select(x => (x, Objective(problem, x))).OrderBy(point => point.Item2),
    ];

    public static IEnumerable<int[]> AllVectors(int columns, int levels)
    {
        for (int code = 0, count = (int)Math.Pow(levels, columns); code < count; code++)
        {
            var x = new int[columns];
            for (int j = columns - 1, rest = code; j >= 0; j--, rest /= levels)
                x[j] = 2 * (rest % levels) - levels + 1;
            yield return x;
        }
    }

    // TS 38.211, section 5.1: 16-QAM is (1 − 2b0)(2 − (1 − 2b1)), and 64-QAM is (1 − 2b0)(4 − (1 − 2b1)(2 − (1 − 2b2))).
    public static bool Bit(DetectionProblem problem, int symbol, int position) => position switch
    {
        0 => symbol < 0,
        1 => Math.Abs(symbol) > problem.Modulation.Levels / 2,
        _ => Math.Abs(symbol) is 1 or 7,
    };

    private static double LogMass(double lower, double upper) =>
        double.IsNegativeInfinity(lower) ? LogCdf(upper) : LogCdf(upper) + Math.Log(1 - Math.Exp(LogCdf(lower) - LogCdf(upper)));

    private static double LogCdf(double t)
    {
        if (t > -30)
            return Math.Log(SpecialFunctions.Erfc(-t / Math.Sqrt(2)) / 2);
        double u = 1 / (t * t);
        return -t * t / 2 - Math.Log(-t * Math.Sqrt(2 * Math.PI)) + Math.Log(1 - u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u))));
    }
}
