using Gobmd.Milp;
using MathNet.Numerics.Statistics;

namespace Gobmd.Cli.Comparing;

/// <summary>One engine's results on a set of problems, in order.</summary>
internal sealed record EngineRuns(MlEngine Engine, List<(Label Id, MlResult Result)> Results)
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
