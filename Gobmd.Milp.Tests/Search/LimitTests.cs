using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Search;

/// <summary>Every engine stops when told to, and tells the truth about what it has by then.</summary>
[TestFixtureSource(typeof(Expect), nameof(Expect.AllEngines))]
public class LimitTests(MlEngine engine)
{
    private static readonly DetectionProblem Small = new Link(12, 6).Draw(0, seed: 5, trial: 0).Problem;
    private static readonly double SmallOptimum = Reference.Enumerate(Small).Objective;

    private Transmission Hopeless =>
        (engine == MlEngine.Exhaustive ? new Link(256, 15) : new Link(96, 80)).Draw(0, seed: 1, trial: 0);

    private MlOptions Options => new() { Engine = engine };

    [Test]
    public void SolveMl_TimeLimit_ReturnsAPointAndABound([Values(0, 150)] int milliseconds) =>
        ExpectStopped(
            SolveMl(Hopeless.Problem, Options with { TimeLimit = TimeSpan.FromMilliseconds(milliseconds) }), MlStatus.TimeLimit);

    [Test]
    public void SolveMl_Cancelled_ReturnsAPointAndABound([Values(0, 150)] int milliseconds)
    {
        using var cancellation = new CancellationTokenSource(milliseconds);
        ExpectStopped(SolveMl(Hopeless.Problem, Options with { Threads = 2 }, cancellation.Token), MlStatus.Cancelled);
    }

    [Test]
    public void SolveMl_NodeLimit_StopsThereWithAValidBound([Values(0, 1, 3)] int limit)
    {
        MlResult result = SolveMl(Small, Options with { NodeLimit = limit });

        result.Status.Should().Be(MlStatus.NodeLimit);
        result.Statistics.Nodes.Should().Be(limit);
        Expect.Truthful(result, Small, SmallOptimum, "");
    }

    [Test]
    public void SolveMl_StoppedAtAnyNode_HasAValidBound()
    {
        // With more users than antennas the first points are poor, so a bound that forgot an open node would show.
        for (int trial = 0; trial < (Expect.GeneralEngines.Contains(engine) ? 150 : 3); trial++)
        {
            DetectionProblem problem = new Link(3, 5).Draw(15, seed: 6, trial).Problem;
            double optimum = Reference.Enumerate(problem).Objective;
            for (int limit = 2; limit < 40; limit += limit / 2)
            {
                Expect.Truthful(
                    SolveMl(problem, Options with { NodeLimit = limit }), problem, optimum, $"trial {trial}, {limit} nodes");
            }
        }
    }

    [Test]
    public void SolveMl_Gap_ProvesThatMuchWithLessWork()
    {
        MlResult result = SolveMl(Small, Options with { RelativeGap = 0.4 });

        result.Status.Should().Be(MlStatus.GapLimit);
        result.LowerBound.Should().BeGreaterThanOrEqualTo(0.6 * result.Objective);
        Expect.Truthful(result, Small, SmallOptimum, "");
    }

    [Test]
    public void SolveMl_StartingPoint_IsNeverWorsened()
    {
        int[] best = Reference.Enumerate(Small).Symbols;
        SolveMl(Small, Options with { StartingPoint = best, NodeLimit = 0 }).Symbols.Should().Equal(best);
    }

    [Test]
    public void SolveMl_Progress_IsReportedAndItsFaultComesBackWhole()
    {
        var fault = new FormatException("from the callback");
        MlProgress? seen = null;
        var progress = new Immediate(report =>
        {
            seen = report;
            throw fault;
        });
        // Small enough for each engine to get through a node, or an iteration, between reports.
        DetectionProblem problem = engine is MlEngine.Incremental
            ? new Link(14, 12).Draw(0, 1, 0).Problem
            : Hopeless.Problem;

        Action solve = () => SolveMl(problem, Options with { Progress = progress, Threads = 2 });

        solve.Should().Throw<FormatException>().Which.Should().BeSameAs(fault);
        seen!.LowerBound.Should().BeInRange(0, seen.Objective);
        SolveMl(Small, Options with { NodeLimit = 1 }).Symbols.Should().HaveCount(12, "the engine must still work");
    }

    [Test]
    public void SolveMl_FromManyThreads_GivesEachItsOwnAnswer()
    {
        int count = engine == MlEngine.Incremental ? 12 : 48;
        DetectionProblem[] problems = [.. Enumerable.Range(0, count).Select(t => new Link(6, 2 + t % 2).Draw(10, 2, t).Problem)];
        var results = new MlResult[problems.Length];

        Task.WaitAll([.. Enumerable.Range(0, 6).Select(lane => Task.Factory.StartNew(
            () => Enumerable.Range(0, count).Where(t => t % 6 == lane).ToList()
                .ForEach(t => results[t] = SolveMl(problems[t], Options)),
            TaskCreationOptions.LongRunning))]);

        foreach ((DetectionProblem problem, MlResult result) in problems.Zip(results))
            Expect.Optimal(result, problem, Reference.Enumerate(problem).Objective, "");
    }

    private void ExpectStopped(MlResult result, MlStatus status)
    {
        result.Status.Should().Be(status);
        result.Objective.Should().BeApproximately(Reference.Objective(Hopeless.Problem, result.Symbols), 1e-6);
        MlResult good = SolveMl(Hopeless.Problem, new MlOptions { Engine = MlEngine.Tree, NodeLimit = 2000 });
        result.LowerBound.Should().BeInRange(0, Math.Min(good.Objective, result.Objective));
    }

    private sealed class Immediate(Action<MlProgress> report) : IProgress<MlProgress>
    {
        public void Report(MlProgress value) => report(value);
    }
}
