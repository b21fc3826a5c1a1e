using Gobmd.Signal;
using Gobmd.Signal.Generation;
using MathNet.Numerics.LinearAlgebra;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Tree;

public class SplitSearchTests
{
    private static readonly MlOptions Alone = new() { Engine = MlEngine.Tree, Threads = 1 };

    [Test]
    public void SolveMl_OnSeveralThreads_ReturnsTheSameSymbols([Values(2, 5)] int threads, [Values(0, 60)] int snrDb)
    {
        long mostNodes = 0;
        for (int trial = 0; trial < 25; trial++)
        {
            DetectionProblem problem = WithTwinUsers(new Link(48, snrDb == 0 ? 26 : 20).Draw(snrDb, seed: 7, trial).Problem);
            MlResult alone = SolveMl(problem, Alone), split = SolveMl(problem, Alone with { Threads = threads });

            (split.Status, split.Objective, split.LowerBound).Should().Be((MlStatus.Optimal, alone.Objective, alone.LowerBound));
            split.Symbols.Should().Equal(alone.Symbols);
            mostNodes = Math.Max(mostNodes, alone.Statistics.Nodes);
        }
        mostNodes.Should().BeGreaterThan(1000, "the search must be long enough to be split");
    }

    [Test]
    public void SolveMl_HardProblem_AgreesWithExhaustive([Values(1, 3)] int threads)
    {
        for (int trial = 0; trial < 12; trial++)
        {
            DetectionProblem problem = new Link(4 + trial % 4, 10).Draw(5 * (trial % 3), seed: 8, trial).Problem;
            SolveMl(problem, Alone with { Threads = threads }).Symbols
                .Should().Equal(SolveMl(problem, new MlOptions { Engine = MlEngine.Exhaustive }).Symbols);
        }
    }

    [Test]
    public void SolveMl_FromABusyThreadPool_DoesNotWaitForHelpers()
    {
        DetectionProblem[] problems = [.. Enumerable.Range(0, 40).Select(trial => new Link(40, 20).Draw(0, 9, trial).Problem)];
        var found = new int[problems.Length][];

        Parallel.For(0, problems.Length, k => found[k] = SolveMl(problems[k], Alone with { Threads = 8 }).Symbols);

        found.Should().BeEquivalentTo(problems.Select(p => SolveMl(p, Alone).Symbols), order => order.WithStrictOrdering());
    }

    [Test]
    public void SolveMl_ManyNodes_AllocatesNothingPerNode()
    {
        DetectionProblem problem = new Link(96, 64).Draw(0, seed: 1, trial: 0).Problem;
        Bytes(22_000);
        (Bytes(22_000) - Bytes(2000)).Should().BeLessThan(20_000);

        long Bytes(int nodes)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            long searched = SolveMl(problem, Alone with { NodeLimit = nodes }).Statistics.Nodes;
            long bytes = GC.GetAllocatedBytesForCurrentThread() - before;
            searched.Should().Be(nodes);
            return bytes;
        }
    }

    // Exact ties are where the order of a search could show.
    private static DetectionProblem WithTwinUsers(DetectionProblem problem)
    {
        Matrix<double> h = problem.Channel.ToMatrix();
        h.SetColumn(1, h.Column(0));
        h.SetColumn(7, h.Column(30));
        return DetectionProblem.Quantized(Channel.From(h), problem.Quantizer, problem.Bins.AsSpan(), problem.Noise);
    }
}
