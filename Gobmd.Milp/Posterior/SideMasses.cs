using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Adds up what is known of the mass on each side: from the parts, and from the searches for the best vector and for each bit's
/// rival. Side 2·bit + value holds the vectors in which a bit has that value. All masses are logarithms.
/// </summary>
internal sealed class SideMasses
{
    private const double UnitRoundoff = 1.0 / (1L << 53);

    private readonly int rows, bits;
    private readonly double sampleError;

    // For each side: the mass of one vector that is known to be there, and a bound on the whole.
    private readonly double[] seed, cap;

    /// <summary>The max-log LLRs bound the far sides only if their rivals are proven; otherwise the bound on f does.</summary>
    public SideMasses(
        DetectionProblem problem, Incumbent hard, double lowerBound, double[] maxLog, double clip, bool rivalsAreProven)
    {
        rows = problem.Channel.Rows;
        bits = maxLog.Length;
        sampleError = SampleError(problem);
        seed = new double[2 * bits];
        cap = new double[2 * bits];

        double logCount = Enumerable.Range(0, bits).Count(bit => !BitLevels.IsKnown(problem, bit)) * Math.Log(2);
        for (int bit = 0; bit < bits; bit++)
        {
            int decided = 2 * bit + problem.Alphabet.Bit(hard.Symbols, bit), other = decided ^ 1;
            seed[decided] = -hard.Value;
            cap[decided] = logCount - lowerBound;

            double rival = hard.Value + Math.Abs(maxLog[bit]);
            double floor = rivalsAreProven ? rival * (1 - Incumbent.Tolerance) - Incumbent.Tolerance : lowerBound;
            bool wasRivalFound = rival < (hard.Value + clip) * (1 - 1e-12);
            seed[other] = wasRivalFound ? -rival : double.NegativeInfinity;
            cap[other] = BitLevels.IsKnown(problem, bit) ? double.NegativeInfinity : logCount - floor;
        }
    }

    /// <summary>One side's mass, as far as the parts have been searched.</summary>
    public SideMass Of(int side, List<Part> parts)
    {
        LogSum found = new(), doubt = new();
        bool isAllSearched = parts.Count > 0;
        foreach (Part part in parts)
        {
            found.Add(part.Found[side]);
            if (part.Nodes > 0)
                doubt.Add(part.Doubt[side]);
            else
                isAllSearched = false;
        }
        double least = Math.Max(found.Value, seed[side]);
        double besides = isAllSearched ? Math.Min(doubt.Value, cap[side]) : cap[side];
        double scale = least > double.NegativeInfinity ? least : besides;
        return new(least, besides, scale > double.NegativeInfinity ? Blur(Math.Abs(scale)) : 0);
    }

    /// <summary>
    /// The rounding error of an f near this one: from the terms, from their sum, and from the samples, through slopes whose
    /// squares add up to at most 2f. Vectors whose f is much greater weigh nothing.
    /// </summary>
    public double Blur(double f)
    {
        f += bits + 40;
        return 1e-12 * Math.Min(f, 100.0 * rows) + (rows + bits + 32) * UnitRoundoff * f + sampleError * Math.Sqrt(2 * f);
    }

    // The length of the vector of all samples' rounding errors, in units of σ.
    private static double SampleError(DetectionProblem problem)
    {
        double reach = Math.Max(problem.LargestSample, problem.Observation.RoundedSize);
        double rowError = (problem.Channel.Columns + 8) * 2 * UnitRoundoff * Math.Min(reach, ExactObjective.PlainReach);
        return rowError * Math.Sqrt(problem.Channel.Rows);
    }
}
