using System.Diagnostics;
using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>Plain enumeration, whichever engine is named.</summary>
internal static class SolveDriver
{
    public static MlResult Solve(DetectionProblem problem, MlOptions options, CancellationToken cancellation)
    {
        options.Validate();
        long start = Stopwatch.GetTimestamp(), count = (long)Math.Pow(problem.Modulation.Levels, problem.Channel.Columns);
        int[] x = new int[problem.Channel.Columns], best = [];
        double least = double.PositiveInfinity;
        for (long code = 0; code < count && (code == 0 || !cancellation.IsCancellationRequested); code++)
        {
            for (int j = 0; j < x.Length; j++)
                x[j] = 2 * (int)((code >> (j * problem.Modulation.BitsPerLevel)) % problem.Modulation.Levels) - problem.Modulation.MaxAmplitude;
            if (problem.Objective(x) is double value && value < least)
                (least, best) = (value, [.. x]);
        }
        bool done = !cancellation.IsCancellationRequested;
        var statistics = new MlStatistics { Nodes = count, Elapsed = Stopwatch.GetElapsedTime(start) };
        return new(done ? MlStatus.Optimal : MlStatus.Cancelled, best, problem.Channel.IsComplex, least, done ? least : 0, [], statistics);
    }
}
