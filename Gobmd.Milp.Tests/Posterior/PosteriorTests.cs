using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Posterior;

public class PosteriorTests
{
    private static readonly MlOptions App = new() { Engine = MlEngine.Tree, Soft = true, Llr = LlrKind.App };

    private static DetectionProblem Draw(int antennas, int users, double snrDb, int trial = 0) =>
        new Link(antennas, users).Draw(snrDb, seed: 3, trial).Problem;

    // Links that do not hear each other have the posteriors of each alone, which gives a reference beyond enumeration.
    [TestCase(3, 8)]
    [TestCase(5, 20)]
    [TestCase(5, 60)]
    public void App_TooManyVectorsToTry_MatchesItsIndependentBlocks(int count, double snrDb)
    {
        const int Rows = 48, Columns = 8;
        DetectionProblem[] blocks = [.. Enumerable.Range(0, count).Select(trial => Draw(Rows / 2, Columns / 2, snrDb, trial))];
        var h = new double[count * Rows, count * Columns];
        for (int i = 0; i < count * Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
                h[i, i / Rows * Columns + j] = blocks[i / Rows].Channel.Row(i % Rows)[j];
        }
        int[] bins = [.. blocks.SelectMany(block => block.Bins)];

        MlResult result = SolveMl(DetectionProblem.Quantized(Channel.From(h), Quantizer.OneBit, bins, blocks[0].Noise), App);

        (result.Status, result.LlrError <= 0.01).Should().Be((MlStatus.Optimal, true));
        ReferencePosterior.Holds(result, [.. blocks.SelectMany(ReferencePosterior.Llr)], double.PositiveInfinity, "blocks");
        result.Statistics.Nodes.Should().BeLessThan(200_000);
    }

    [Test]
    public void App_LlrsInTheMillions_KeepTheTolerance()
    {
        DetectionProblem problem = Draw(24, 4, 65);
        double[] exact = ReferencePosterior.Llr(problem);

        MlResult result = SolveMl(problem, App with { LlrTolerance = 1e-4 });

        exact.Max(Math.Abs).Should().BeGreaterThan(1e6);
        (result.Status, result.LlrError <= 1e-4).Should().Be((MlStatus.Optimal, true));
        ReferencePosterior.Holds(result, exact, double.PositiveInfinity, "it");
    }

    [Test]
    public void App_LlrsBeyondTheDigitsOfADouble_AreUnprovenUnlessClipped([Values(160, 280)] double snrDb)
    {
        DetectionProblem problem = Draw(24, 4, snrDb);
        double[] exact = ReferencePosterior.Llr(problem);

        MlResult whole = SolveMl(problem, App), clipped = SolveMl(problem, App with { LlrClip = 50 });

        whole.Status.Should().Be(MlStatus.Unproven);
        whole.LlrError.Should().BeInRange(0.01, 1e-12 * exact.Max(Math.Abs));
        ReferencePosterior.Holds(whole, exact, double.PositiveInfinity, "whole");
        clipped.Status.Should().Be(MlStatus.Optimal);
        ReferencePosterior.Holds(clipped, exact, 50, "clipped");
    }

    [Test]
    public void App_MoreNodes_ReachASmallerError()
    {
        DetectionProblem problem = Draw(48, 12, 0);

        MlResult[] results = [.. ((long[])[20_000, 300_000]).Select(limit => SolveMl(problem, App with { NodeLimit = limit }))];

        results.Select(each => (each.Status, each.Statistics.Nodes))
            .Should().Equal((MlStatus.NodeLimit, 20_000), (MlStatus.NodeLimit, 300_000));
        results[0].LlrError.Should().BeLessThan(24 * Math.Log(2) + 0.1);
        results[1].LlrError.Should().BeInRange(0.01, results[0].LlrError!.Value / 2);
    }

    [Test]
    public void App_HopelessProblem_StopsAtTheTimeLimit()
    {
        DetectionProblem problem = Draw(80, 20, -15);

        MlResult result = SolveMl(problem, App with { TimeLimit = TimeSpan.FromSeconds(0.1) });

        result.Status.Should().Be(MlStatus.TimeLimit);
        result.LlrError.Should().BeGreaterThan(0.01);
        new MapDetector { NodeLimit = 1000 }.Detect(problem).HitLimit.Should().BeTrue();
    }

    [Test]
    public void App_InfinitePriorOnOneBitOfASymbol_HoldsThatBitAlone([Values] bool isCancelled)
    {
        DetectionProblem problem = Draw(6, 1, 0).WithModulation(Modulation.Qam16).WithPrior([0, double.NegativeInfinity, 1, 0]);
        double[] exact = ReferencePosterior.Llr(problem);
        exact[1] = double.NegativeInfinity;

        MlResult result = SolveMl(problem, App, new CancellationToken(isCancelled));

        result.Status.Should().Be(isCancelled ? MlStatus.Cancelled : MlStatus.Optimal);
        ReferencePosterior.Holds(result, exact, double.PositiveInfinity, "it");
    }

    [Test]
    public void App_OnAnotherEngine_IsRefusedByName(
        [Values(MlEngine.Scip, MlEngine.ScipPaper, MlEngine.Incremental, MlEngine.LpTree)] MlEngine engine)
    {
        var detector = new ExactDetector(engine) { Llr = LlrKind.App };
        foreach (Action act in (Action[])
            [() => SolveMl(Draw(4, 2, 0), App with { Engine = engine }), () => detector.RequireSupport(Draw(4, 2, 0))])
        {
            act.Should().Throw<NotSupportedException>().WithMessage($"*{detector.Name} does not support*app*tree or exhaustive*");
        }
    }

    [Test]
    public void Detect_IgnoresTheSettingsOfLlrs()
    {
        DetectionProblem problem = Draw(4, 2, 0);

        new ExactDetector { Llr = LlrKind.App, LlrTolerance = 0, LlrClip = 0 }.Detect(problem).Symbols
            .Should().Equal(Reference.Enumerate(problem).Symbols);
    }

    [Test]
    public void DetectSoft_GivesTheLlrsAskedFor()
    {
        DetectionProblem problem = Draw(6, 4, -3);
        (Reference.Answer best, double[] app) = (Reference.Enumerate(problem), ReferencePosterior.Llr(problem));

        Detection maxLog = new ExactDetector().DetectSoft(problem), map = new MapDetector().DetectSoft(problem);
        Detection exact = new ExactDetector { Llr = LlrKind.App, LlrTolerance = 1e-4, LlrClip = 1 }.DetectSoft(problem);

        maxLog.Llr.Should().Equal(best.Llr, (found, wanted) => Math.Abs(found - wanted) < 1e-4);
        exact.Llr.Should().Equal(app, (found, wanted) => Math.Abs(found - Math.Clamp(wanted, -1, 1)) <= 1e-4);
        exact.Symbols.Should().Equal(best.Symbols);
        map.Llr.Should().Equal(app, (found, wanted) => Math.Abs(found - wanted) <= 0.01);
        map.Symbols.Should().Equal(map.Llr!.Select(Math.Sign));
    }

    [Test]
    public void DetectSoft_CutShort_ClaimsCertaintyOnlyOfKnownSymbols([Values] LlrKind kind)
    {
        DetectionProblem problem = Draw(6, 2, 0).WithFixedSymbols([0, -1, 0, 0]);

        Detection detection = new ExactDetector { Llr = kind }.DetectSoft(problem, new CancellationToken(canceled: true));

        detection.HitLimit.Should().BeTrue();
        detection.Llr!.Select(double.IsFinite).Should().Equal(true, false, true, true);
    }
}
