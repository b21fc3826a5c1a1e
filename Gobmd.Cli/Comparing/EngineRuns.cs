using Gobmd.Milp;
using MathNet.Numerics.Statistics;

namespace Gobmd.Cli.Comparing;

/// <summary>One result, with the logarithm of its f, which still ranks points where f is too small for a double.</summary>
internal sealed record EngineRun(Label Id, MlResult Result, double LogObjective);

/// <summary>One engine's results on a set of problems, in order.</summary>
internal sealed record EngineRuns(MlEngine Engine, List<EngineRun> Results)
{
    public int Proven => Results.Count(run => run.Result.Status is MlStatus.Optimal or MlStatus.Infeasible);

    /// <summary>Runs that a limit cut short. Their times count as they are, which flatters the engine.</summary>
    public int Limited => Results.Count(run => run.Result.Status is MlStatus.TimeLimit or MlStatus.NodeLimit);

    public double MedianSeconds => Seconds.Median();

    public double MeanSeconds => Seconds.Average();

    public double WorstSeconds => Seconds.Max();

    private IEnumerable<double> Seconds => Results.Select(run => run.Result.Statistics.Elapsed.TotalSeconds);

    public double Mean(Func<MlStatistics, double> counter) => Results.Average(run => counter(run.Result.Statistics));
}
