using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Tree;

/// <summary>Whole solves that are large enough for <c>tree</c> to enumerate by its own choice.</summary>
[Parallelizable(ParallelScope.All)]
public class SeveralBitsTests
{
    private static readonly MlOptions Alone = new() { Engine = MlEngine.Tree, Threads = 1 };
    private static readonly Link Hard = new(96, 28) { Modulation = Modulation.Qam64, ConverterBits = 3 };

    [Test]
    public void SolveMl_AnyLink_AgreesWithScipInFarFewerNodes([Range(0, 3)] int kind)
    {
        var link = new Link(20, 10) { Modulation = Modulation.Qam16, ConverterBits = 3 };
        link = kind switch
        {
            0 => link,
            1 => link with { PriorSigma = 1, KnownUsers = 1 },
            2 => link with { ConverterBits = 8, Dither = 0.5 },
            _ => link with { ConverterBits = 1, Thresholds = [-1.7, -0.9, -0.85, 0, 0.3, 1, 1.6] },
        };
        long nodes = 0, scipNodes = 0;
        for (int trial = 0; trial < 6; trial++)
        {
            DetectionProblem problem = link.Draw(10, seed: 5, trial).Problem;
            MlResult found = SolveMl(problem, Alone), scip = SolveMl(problem, new MlOptions { Engine = MlEngine.Scip });

            Expect.Optimal(found, problem, scip.Objective, $"trial {trial}");
            found.Symbols.Should().Equal(scip.Symbols);
            nodes += found.Statistics.Nodes;
            scipNodes += scip.Statistics.Nodes;
        }
        nodes.Should().BeLessThan(scipNodes / 5);
    }

    [Test]
    public void SolveMl_Soft_MatchesExhaustive([Values(3, double.PositiveInfinity)] double clip)
    {
        var link = new Link(8, 4) { Modulation = Modulation.Qam16, ConverterBits = 3, PriorSigma = 0.5 };
        for (int trial = 0; trial < 8; trial++)
        {
            DetectionProblem problem = link.Draw(4, seed: 6, trial).Problem;
            MlOptions soft = Alone with { Soft = true, LlrClip = clip };
            double[] exact = SolveMl(problem, soft with { Engine = MlEngine.Exhaustive }).Llr;

            Expect.Llr(SolveMl(problem, soft), exact, clip, $"trial {trial}");
        }
    }

    [Test]
    public void SolveMl_AgainOrOnSeveralThreads_RepeatsItself()
    {
        DetectionProblem[] problems = [.. Enumerable.Range(0, 5).Select(trial => Hard.Draw(15, seed: 7, trial).Problem)];
        MlResult[] first = [.. problems.Select(problem => SolveMl(problem, Alone))];

        for (int k = problems.Length - 1; k >= 0; k--)
        {
            SolveMl(problems[k], Alone).Statistics.Nodes.Should().Be(first[k].Statistics.Nodes);
            MlResult split = SolveMl(problems[k], Alone with { Threads = 3 });
            (split.Status, split.LowerBound).Should().Be((MlStatus.Optimal, first[k].LowerBound));
            split.Symbols.Should().Equal(first[k].Symbols);
        }
        first.Max(result => result.Statistics.Nodes).Should().BeGreaterThan(500, "the search must be long enough to be split");
    }

    [Test]
    public void SolveMl_UnderANodeLimit_MeetsItWithAValidBound()
    {
        for (int trial = 0; trial < 4; trial++)
        {
            DetectionProblem problem = Hard.Draw(15, seed: 8, trial).Problem;
            MlResult whole = SolveMl(problem, Alone);
            long needed = whole.Statistics.Nodes;

            foreach (long limit in (long[])[1, 2, 17, needed / 3, needed / 2])
            {
                MlResult stopped = SolveMl(problem, Alone with { NodeLimit = limit });
                (stopped.Status, stopped.Statistics.Nodes).Should().Be((MlStatus.NodeLimit, limit));
                Expect.Truthful(stopped, problem, whole.Objective, $"trial {trial}, limit {limit}");
            }
            SolveMl(problem, Alone with { NodeLimit = needed }).Status.Should().Be(MlStatus.Optimal);
        }
    }

    // Whenever the stop comes, what is claimed must hold.
    [Test]
    public void SolveMl_CancelledOrOutOfTime_KeepsAValidBound([Values(1, 2)] int threads)
    {
        DetectionProblem problem = Hard.Draw(15, seed: 8, trial: 0).Problem;
        MlResult whole = SolveMl(problem, Alone);
        for (int tenth = 1; tenth < 10; tenth += 2)
        {
            TimeSpan time = whole.Statistics.Elapsed * tenth / 10;
            using var cancellation = new CancellationTokenSource(time);
            MlOptions options = Alone with { Threads = threads };

            Expect.Truthful(SolveMl(problem, options, cancellation.Token), problem, whole.Objective, "cancelled");
            Expect.Truthful(SolveMl(problem, options with { TimeLimit = time }), problem, whole.Objective, "out of time");
        }
    }
}
