using System.Collections.Concurrent;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Solving;

/// <summary>Keeps one-off costs, such as compiling kernels and loading SCIP, out of a time limit.</summary>
internal static class WarmUp
{
    // Only a problem with more symbols than this is likely to reach the tree's dearer methods.
    private const int MostColumnsOfSmall = 16;

    private static readonly ConcurrentDictionary<Kind, Lazy<bool>> Done = new();

    // QPSK as a list of points.
    private static Modulation Corners => Modulation.FromPoints([new(1, 1), new(1, -1), new(-1, 1), new(-1, -1)]);

    /// <summary>
    /// Solves small problems of the same kind, unless this process has done so before. Other threads wait for it.
    /// </summary>
    public static void Once(DetectionProblem like, MlOptions options, Action<DetectionProblem, MlOptions> solve)
    {
        bool hasBins = !like.Observation.HasOnlyHalfLines, hasPrior = !like.Prior.IsEmpty;
        bool isGrid = like.Alphabet.IsGrid;
        bool isLargeTree = options.Engine == MlEngine.Tree && isGrid && like.Channel.Columns > MostColumnsOfSmall;
        var kind = new Kind(options.Engine, options.Llr, options.Soft, hasBins, hasPrior, isGrid, isLargeTree);
        if (Done.TryGetValue(kind, out Lazy<bool>? done) && done.IsValueCreated)
            return;
        Engines.RequireSupport(options, like);
        MlOptions plain =
            options with { TimeLimit = null, NodeLimit = 200, StartingPoint = null, Progress = null, Constraints = [] };
        _ = Done.GetOrAdd(kind, new Lazy<bool>(() =>
        {
            // The second has so little noise that its search is rescaled.
            foreach (double sigma in (double[])[1, 1e-4])
                solve(Sample(6, kind, sigma), plain);
            if (options.Engine == MlEngine.Tree && isGrid && hasBins)
                solve(Enumerated(kind), plain with { Soft = false, Llr = default });
            if (isLargeTree)
            {
                // The second solve meets its limit, and so compiles what improves a point after one.
                DetectionProblem hard = Sample(48, kind, 6);
                solve(hard, plain);
                solve(hard, plain with { NodeLimit = 8 });
            }
            return true;
        })).Value;
    }

    // One whose search enumerates under a paraboloid.
    private static DetectionProblem Enumerated(Kind kind) =>
        new Link(32, 20) { Modulation = Modulation.Qam16, ConverterBits = 3, PriorSigma = kind.HasPrior ? 0.1 : 0 }
            .Draw(snrDb: 12, seed: 1, trial: 0).Problem;

    private static DetectionProblem Sample(int columns, Kind kind, double sigma)
    {
        Quantizer quantizer = kind.HasBins ? Quantizer.FromThresholds([-1, 0, 1]) : Quantizer.OneBit;
        var h = new double[4 * columns, columns];
        var bins = new int[4 * columns];
        for (int i = 0; i < bins.Length; i++)
        {
            double sample = 1.5 * sigma * Math.Cos(i * i);
            for (int j = 0; j < columns; j++)
                sample += h[i, j] = Math.Sin(1 + (i * columns + j) * (i + j));
            bins[i] = quantizer.Bin(sample);
        }
        return DetectionProblem.Quantized(Channel.From(h), quantizer, bins, Noise.FromSigma(sigma))
            .WithModulation(kind.IsGrid ? Modulation.Qpsk : Corners)
            .WithPrior(new double[kind.HasPrior ? columns : 0]);
    }

    private sealed record Kind(
        MlEngine Engine, LlrKind Llr, bool Soft, bool HasBins, bool HasPrior, bool IsGrid, bool IsLargeTree);
}
