using System.Numerics;
using Gobmd.Milp.Plugin;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Points;

/// <summary>What users see of a solve off the grid, and problems too large to enumerate.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class PointSolveTests
{
    private static MlEngine[] General => Expect.GeneralEngines;

    [Test]
    public void Result_HasIndicesAndPoints([ValueSource(nameof(General))] MlEngine engine, [Values] bool hasUnitEnergy)
    {
        // One antenna for each user, whose signs name a quadrant. The points of that quadrant are 3 + 3j and −1 − j.
        Modulation kite = Modulation.FromPoints([new(-2, 1), new(-1, -1), new(3, 3), new(2, -1)]);
        DetectionProblem problem = DetectionProblem
            .OneBit(Channel.From(new Complex[,] { { 1, 0 }, { 0, 1 } }), [new Complex(1, 1), new(-1, -1)], Noise.FromSigma(0.3))
            .WithModulation(kite);

        MlResult result = SolveMl(hasUnitEnergy ? problem.WithUnitEnergy() : problem, new() { Engine = engine });

        double scale = hasUnitEnergy ? 1 / Math.Sqrt(7.5) : 1;
        result.Symbols.Should().Equal(2, 1);
        result.ComplexSymbols.Should().Equal(
            [new Complex(3, 3), new Complex(-1, -1)], (found, point) => Complex.Abs(found - scale * point) < 1e-15);
    }

    [Test]
    public void Manual_Example_GivesWhatItSays()
    {
        Complex[,] H = { { 1 }, { Complex.FromPolarCoordinates(1, Math.PI / 4) } };
        var problem = DetectionProblem.OneBit(Channel.From(H), [new Complex(1, 1), new Complex(-1, 1)], Noise.FromN0(0.1))
            .WithModulation(Modulation.FromPoints([1, new(0.5, 1), -1, new(0, -1)]));

        MlResult result = SolveMl(problem);

        result.Symbols.Should().Equal(1);
        result.ComplexSymbols.Should().Equal(new Complex(0.5, 1));
    }

    [Test]
    public void PapersEngines_RefuseByName(
        [Values(MlEngine.ScipPaper, MlEngine.Incremental, MlEngine.LpTree)] MlEngine engine, [Values] bool isBinary)
    {
        Modulation modulation = isBinary ? Modulation.Bpsk : Modulation.Psk8;
        var options = new MlOptions { Engine = engine, TimeLimit = TimeSpan.FromHours(1) };
        FluentActions.Invoking(() => SolveMl(Draw(4, 2, modulation, 5), options))
            .Should().Throw<NotSupportedException>().WithMessage($"*{engine.Name()}*{modulation.Name} symbols*");
    }

    [Test]
    public void StartingPoint_IsKeptOrRefused([ValueSource(nameof(General))] MlEngine engine, [Values] bool isBinary)
    {
        DetectionProblem problem = Draw(8, 3, isBinary ? Modulation.Bpsk : Modulation.Psk8, 5).WithFixedSymbols([-1, -1, 1]);
        MlResult From(params int[] start) => SolveMl(problem, new() { Engine = engine, NodeLimit = 0, StartingPoint = start });
        int[] best = SolveMl(problem).Symbols;

        From(best).Symbols.Should().Equal(best);
        FluentActions.Invoking(() => From(0, 1)).Should().Throw<ArgumentException>().WithMessage("*3 users*");
        FluentActions.Invoking(() => From(0, -1, 1)).Should().Throw<ArgumentException>().WithMessage("*not an index*");
        FluentActions.Invoking(() => From(0, 0, 0)).Should().Throw<ArgumentException>().WithMessage("*fixed to 1*");
    }

    [Test]
    public void Limits_OnAHardProblem_StopItWithAVector([Values(MlEngine.Scip, MlEngine.Tree)] MlEngine engine)
    {
        DetectionProblem problem = Draw(40, 32, Modulation.Psk16, 0);
        using var soon = new CancellationTokenSource(TimeSpan.FromSeconds(0.05));

        MlResult[] results =
        [
            SolveMl(problem, new() { Engine = engine, TimeLimit = TimeSpan.Zero }),
            SolveMl(problem, new() { Engine = engine, TimeLimit = TimeSpan.FromSeconds(0.05), Threads = 2 }),
            SolveMl(problem, new() { Engine = engine, Threads = 2 }, soon.Token),
            SolveMl(problem, new() { Engine = engine, RelativeGap = 0.5 }),
        ];

        results.Select(result => result.Status).Should()
            .Equal(MlStatus.TimeLimit, MlStatus.TimeLimit, MlStatus.Cancelled, MlStatus.GapLimit);
        results.Select(result => problem.Objective(result.Symbols)).Should().Equal(results.Select(result => result.Objective));
        results.Max(result => result.LowerBound).Should().BeLessThan(results.Min(result => result.Objective));
    }

    [Test]
    public void Engines_OnManyUsers_AgreeOnAnyThreads([Values(0, 10, 30, 100)] double snr)
    {
        DetectionProblem[] problems = [.. Enumerable.Range(0, 4).Select(trial => Draw(24, 7, Modulation.Psk8, snr, trial))];

        MlResult[] byScip = [.. SolveBatch(problems)];

        foreach ((DetectionProblem problem, MlResult expected) in problems.Zip(byScip))
        {
            expected.Status.Should().Be(MlStatus.Optimal);
            foreach (int threads in (int[])[1, 3])
            {
                MlResult result = SolveMl(problem, new() { Engine = MlEngine.Tree, Threads = threads });
                result.Status.Should().Be(MlStatus.Optimal);
                result.Symbols.Should().Equal(expected.Symbols);
            }
        }
    }

    [Test]
    public void Engines_On256Points_AgreeWithTheGrid(
        [Values(MlEngine.Scip, MlEngine.Tree)] MlEngine engine, [Values(12, 30)] double snr)
    {
        var listed = Modulation.FromPoints(
            [.. Enumerable.Range(0, 256).Select(k => new Complex(k / 16 * 2 - 15, k % 16 * 2 - 15))]);
        DetectionProblem grid = new Link(8, 3) { Modulation = Modulation.Qam256, ConverterBits = 4 }.Draw(snr, 1, 0).Problem;
        MlResult expected = SolveMl(grid, new() { Engine = engine == MlEngine.Scip ? MlEngine.Tree : MlEngine.Scip });

        MlResult result = SolveMl(grid.WithModulation(listed), new() { Engine = engine });

        (result.Status, expected.Status).Should().Be((MlStatus.Optimal, MlStatus.Optimal));
        result.ComplexSymbols.Should().Equal(expected.ComplexSymbols);
        result.Statistics.Nodes.Should().BeLessThan(5000, "a split halves a user's points");
    }

    // As a list of points in another order, 16-QAM must give what the grid's own searches give.
    [Test]
    public void GridAsPoints_GivesTheGridsResult([Values(0, 12, 25)] double snr)
    {
        var listed = Modulation.FromPoints([.. Enumerable.Range(0, 16).Select(k => new Complex(Part(k / 4), Part(k % 4)))]);
        DetectionProblem grid = Draw(20, 5, Modulation.Qam16, snr);
        var options = new MlOptions { Engine = MlEngine.Tree, Soft = true, Llr = LlrKind.App, Threads = 3 };

        MlResult expected = SolveMl(grid, options), result = SolveMl(grid.WithModulation(listed), options);

        result.Status.Should().Be(MlStatus.Optimal);
        result.ComplexSymbols.Should().Equal(expected.ComplexSymbols);
        double[][] bySymbol = [.. expected.Llr.Chunk(2)];
        result.Llr.Should().Equal(
            Enumerable.Range(0, 5).SelectMany(user => bySymbol[user].Concat(bySymbol[5 + user])),
            (a, b) => Math.Abs(a - b) <= 0.02);

        static int Part(int label) => (1 - (label & 2)) * (1 + 2 * (label & 1));
    }

    [Test]
    public void Scip_ProvesByItsLps()
    {
        DetectionProblem[] problems = [.. Enumerable.Range(0, 6).Select(trial => Draw(24, 6, Modulation.Psk8, 3, trial))];
        long nodes = 0, settled = 0, lazy = 0;
        foreach (DetectionProblem problem in problems)
        {
            var context = new SolveContext(problem, new(), new(new(), default));
            using var engine = new ScipEngine(context);
            engine.Search(SymbolBox.Of(problem), new(problem, new())).Should().Be(double.PositiveInfinity);
            nodes += context.Control.Nodes;
            settled += engine.SettledNodes;
            lazy += context.Control.LazyCuts;
        }

        lazy.Should().BePositive();
        settled.Should().BeLessThan(nodes / 10, "the handler closes only what an LP cannot");
    }

    [Test]
    public void Bpsk_TakesTheNodesOfItsRealProblem()
    {
        DetectionProblem problem = Draw(12, 16, Modulation.Bpsk, 0);
        var real = DetectionProblem.Quantized(
            Channel.From(-problem.Channel.ToMatrix().SubMatrix(0, 24, 0, 16)),
            problem.Quantizer, [.. problem.Bins], problem.Noise);
        var options = new MlOptions { Engine = MlEngine.Tree };

        MlResult expected = SolveMl(real, options), result = SolveMl(problem, options);

        result.ComplexSymbols.Should().Equal(expected.Symbols.Select(amplitude => new Complex(-amplitude, 0)));
        result.Statistics.Nodes.Should().Be(expected.Statistics.Nodes);
    }

    [Test]
    public void TwoPoints_FarFromTheOrigin_CountTheirRoundingInTheLlrError()
    {
        // ln Φ(1.07 · 8392 − 9192) − ln Φ(1.07 · 8590.6 − 9192), by mpmath at 50 digits from these doubles.
        const double Exact = -22596.414482651227;
        DetectionProblem problem = DetectionProblem
            .Quantized(Channel.From(new[,] { { 1.07 } }), Quantizer.FromThresholds([9192]), [1], Noise.FromSigma(1))
            .WithModulation(Modulation.FromPoints([8392, 8590.6]));

        MlResult result = SolveMl(problem, new() { Engine = MlEngine.Tree, Soft = true, Llr = LlrKind.App, LlrTolerance = 1e-7 });

        result.Status.Should().Be(MlStatus.Optimal);
        result.Llr[0].Should().BeApproximately(Exact, result.LlrError!.Value);
    }

    private static DetectionProblem Draw(int antennas, int users, Modulation modulation, double snr, int trial = 0) =>
        new Link(antennas, users) { Modulation = modulation }.Draw(snr, seed: 1, trial).Problem;
}
