using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Search;

/// <summary>A stand-in for a problem whose best f is too small to compute with.</summary>
/// <remarks>
/// Every x with f under U has each sample at least the depth t from the edges of its bin, where Φ(−t) = U. The stand-in moves
/// the edges inwards to a few σ short of t, so such an x has a moderate objective there, and one that we can bound.
/// </remarks>
internal sealed class Rescaling
{
    // The first cutoff on the stand-in. It leaves room to improve before the next rescaling.
    private const double FirstCutoff = 0.05;

    // The stand-in's noise is at least the depth over this: sharper terms would only slow the relaxation.
    private const double Sharpest = 300;

    private readonly DetectionProblem original;
    private readonly int edges;

    /// <param name="problem">The problem itself.</param>
    /// <param name="depth">The least depth of a winner. It must fit twice into every bin.</param>
    public Rescaling(DetectionProblem problem, double depth)
    {
        original = problem;
        for (int i = 0; i < problem.Channel.Rows; i++)
            edges += double.IsFinite(problem.Observation[i].Width) ? 2 : 1;
        double sigma = problem.LeastSigma, blurred = sigma * Math.Max(1, depth / Sharpest);
        Problem = problem.Rescaled(blurred, inset: depth * sigma - SignCost.TailDepth(Math.Log(FirstCutoff / edges)) * blurred);
    }

    public DetectionProblem Problem { get; }

    /// <summary>
    /// The least depth, in σ, of any sample of an x that scores under the ceiling; infinite if no bin has room.
    /// </summary>
    public static double LeastDepth(DetectionProblem problem, Score ceiling)
    {
        double depth = SignCost.TailDepth(ceiling.Log) * (1 - 1e-9);
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            if (problem.Observation[i].Width < 2 * depth)
                return double.PositiveInfinity;
        }
        return depth;
    }

    /// <summary>An x whose samples all have this depth is under this on the stand-in, with 1% to spare.</summary>
    public double CutoffAt(double depth)
    {
        double left = (depth * original.LeastSigma - Problem.Observation.Inset) / Problem.LeastSigma;
        return double.IsFinite(left) ? 1.01 * edges * SignCost.At(left).Value : 0;
    }

    /// <summary>
    /// A lower bound on ln f over a box, from each row at its own best point. It is exact where x hardly matters.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public double LogBound(SymbolBox box)
    {
        Span<double> lowest = stackalloc double[original.Channel.Columns], highest = stackalloc double[lowest.Length];
        box.Enclose(original.Alphabet, lowest, highest);
        var sum = new LogSum();
        for (int i = 0; i < original.Channel.Rows; i++)
        {
            ReadOnlySpan<double> row = original.Channel.Row(i);
            (double edge, int orientation, double width, double sigma) = original.Observation[i];
            double centre = -edge, radius = 0, size = Math.Abs(edge);
            for (int j = 0; j < row.Length; j++)
            {
                centre += row[j] * ((lowest[j] + highest[j]) / 2);
                radius += Math.Abs(row[j]) * ((highest[j] - lowest[j]) / 2);
                size += Math.Abs(row[j]) * original.Alphabet.Peak;
            }
            double s = orientation * centre / sigma, reach = (radius + (row.Length + 8) * 3e-16 * size) / sigma;
            width *= 1 + 1e-15;
            BinCost.AddLog(ref sum, Math.Clamp(width / 2, s - reach, s + reach), width);
        }
        double log = sum.Value;
        return log - 1e-12 * Math.Abs(log);
    }
}
