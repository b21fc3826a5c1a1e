using System.Collections.Concurrent;
using Gobmd.Signal;

namespace Gobmd.Milp.Solving;

/// <summary>Keeps one-off costs, such as compiling kernels and loading SCIP, out of a time limit.</summary>
internal static class WarmUp
{
    private const int Rows = 24, Columns = 6;

    private static readonly ConcurrentDictionary<int, Lazy<bool>> Done = new();

    /// <summary>
    /// Solves small problems of the same kind, unless this process has done so before. Other threads wait for it.
    /// </summary>
    public static void Once(DetectionProblem like, MlOptions options, Action<DetectionProblem, MlOptions> solve)
    {
        bool hasBins = like.Quantizer.Thresholds.Length > 1, hasPrior = !like.Prior.IsEmpty;
        int kind = 16 * (int)options.Engine + 8 * (int)options.Llr + (options.Soft ? 4 : 0)
            + (hasBins ? 2 : 0) + (hasPrior ? 1 : 0);
        if (Done.TryGetValue(kind, out Lazy<bool>? done) && done.IsValueCreated)
            return;
        Engines.RequireSupport(options, like);
        MlOptions plain =
            options with { TimeLimit = null, NodeLimit = 200, StartingPoint = null, Progress = null, Constraints = [] };
        _ = Done.GetOrAdd(kind, new Lazy<bool>(() =>
        {
            // The second has so little noise that its search is rescaled.
            foreach (double sigma in (double[])[1, 1e-4])
                solve(Sample(hasBins, hasPrior, sigma), plain);
            return true;
        })).Value;
    }

    private static DetectionProblem Sample(bool hasBins, bool hasPrior, double sigma)
    {
        Quantizer quantizer = hasBins ? Quantizer.FromThresholds([-1, 0, 1]) : Quantizer.OneBit;
        var h = new double[Rows, Columns];
        var bins = new int[Rows];
        for (int i = 0; i < Rows; i++)
        {
            double sample = 2 * sigma * Math.Cos(i * i);
            for (int j = 0; j < Columns; j++)
                sample += h[i, j] = Math.Sin(1 + (i * Columns + j) * (i + j));
            bins[i] = quantizer.Bin(sample);
        }
        return DetectionProblem.Quantized(Channel.From(h), quantizer, bins, Noise.FromSigma(sigma))
            .WithPrior(new double[hasPrior ? Columns : 0]);
    }
}
