using Gobmd.Milp.Improving;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Tree;

public sealed class ImprovementTests
{
    private static readonly MlOptions Tree = new() { Engine = MlEngine.Tree };

    private static readonly Link[] Links =
    [
        new(32, 20), new(24, 12) { Modulation = Modulation.Qam16, ConverterBits = 3, Channels = ChannelModel.Correlated(0.8) },
        new(32, 20) { PriorSigma = 1, KnownUsers = 3, Dither = 0.2 },
    ];

    [Test]
    public void SolveMl_UnderANodeLimit_IsNoWorseThanEpOrGamp([Range(0, 2)] int link, [Values(1, 10)] int limit)
    {
        for (int trial = 0; trial < 30; trial++)
        {
            DetectionProblem problem = Links[link].Draw(15, 1, trial).Problem;
            IDetector[] rivals = problem.Prior.IsEmpty ? [Detector.Ep, Detector.Gamp] : [Detector.Ep];
            double least = rivals.Min(rival => Reference.Objective(problem, rival.Detect(problem).Symbols));
            MlResult result = SolveMl(problem, Tree with { NodeLimit = limit });
            Reference.Objective(problem, result.Symbols).Should().BeLessThanOrEqualTo(least * (1 + 1e-6));
            result.Symbols.Where((symbol, j) => problem.IsFixed(j) && symbol != problem.FixedSymbols[j]).Should().BeEmpty();
        }
    }

    [Test]
    public void SolveMl_UnderANodeLimit_SeldomMissesABetterSentVector()
    {
        Transmission[] trials = [.. Enumerable.Range(0, 40).Select(trial => new Link(48, 32).Draw(18, 1, trial))];
        Misses(problem => Detector.Ep.Detect(problem).Symbols).Should().BeGreaterThan(8);
        Misses(problem => SolveMl(problem, Tree with { NodeLimit = 1000 }).Symbols).Should().BeLessThan(3);

        int Misses(Func<DetectionProblem, int[]> detect) => trials.Count(trial =>
            Reference.Objective(trial.Problem, detect(trial.Problem)) > Reference.Objective(trial.Problem, trial.Sent) + 1e-9);
    }

    [Test]
    public void SolveMl_UnderANodeLimit_Repeats()
    {
        DetectionProblem problem = new Link(48, 48).Draw(10, 1, 0).Problem;
        SolveMl(problem, Tree with { NodeLimit = 100 }).Symbols
            .Should().Equal(SolveMl(problem, Tree with { NodeLimit = 100 }).Symbols);
    }

    // Off the grid only ep can give a first point. With 512 users its first round takes about a tenth of a second.
    [TestCase(512, 0.1, false)]
    [TestCase(8, 3600, true)]
    public void AfterLimit_StartsEp_OnlyIfItFitsTheTimeLeft(int users, double seconds, bool fits)
    {
        DetectionProblem problem = new Link(4, users) { Modulation = Modulation.Psk8 }.Draw(10, 1, 0).Problem;
        MlOptions options = Tree with { TimeLimit = TimeSpan.FromSeconds(seconds) };
        var best = new Incumbent(problem, options);
        var control = new SearchControl(options, CancellationToken.None);
        control.Stop(MlStatus.NodeLimit);
        Improvement.AfterLimit(new(problem, options, control), best);
        best.Symbols.Should().HaveCount(fits ? users : 0);
    }

    [Test]
    public void SolveMl_StoppedOnAwkwardProblems_StaysTruthful([Range(0, 31)] int features)
    {
        for (int seed = 0; seed < 10; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(100 * features + seed, 9, (Features)features);
            MlResult result = SolveMl(problem, Tree with { NodeLimit = 1 + seed });
            Expect.Truthful(result, problem, Reference.Enumerate(problem).Objective, $"seed {seed}");
        }
    }
}
