using System.Runtime.CompilerServices;
using Gobmd.Milp.Plugin;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Plugin;

public class LazyCutTests
{
    private static readonly DetectionProblem ZeroForcingFails = Enumerable.Range(0, 50)
        .Select(trial => new Link(10, 4).Draw(5, seed: 4, trial).Problem)
        .First(problem => !ZeroForcing.Detect(problem).SequenceEqual(Reference.Enumerate(problem).Symbols));

    // With no starting point, the optimum can reach the incumbent only as an integer point of SCIP's LP.
    [Test]
    public void Solve_SeededWithZeroForcingOnly_ReachesTheOptimumThroughLazyCuts()
    {
        var context = new SolveContext(ZeroForcingFails, new MlOptions(), new SearchControl(new MlOptions(), default));
        var incumbent = new Incumbent(context.Problem, context.Options);
        var oracle = new TangentOracle(context, incumbent);
        using var model = new ScipModel(ScipSetup.TermCuts);
        for (int j = 0; j < oracle.Columns; j++)
            model.AddInteger(0, 1);
        for (int i = 0; i < oracle.Rows; i++)
            model.AddCost();
        var run = new ScipRun(context, model, incumbent, oracle.ToObjective);

        run.Solve(new TermTangentHandler(model, run, oracle, ZeroForcing.Detect(context.Problem), incumbent));

        context.Control.Cuts.Should().BePositive();
        incumbent.Symbols.Should().Equal(Reference.Enumerate(context.Problem).Symbols);
        run.Bound.Should().BeGreaterThan(incumbent.Value - 1e-5);
    }

    [Test]
    public void SolveMl_ZeroForcingIsWrong_AddsFewTangentsAndCountsThem(
        [Values(MlEngine.Scip, MlEngine.ScipPaper, MlEngine.Incremental, MlEngine.LpTree)] MlEngine engine)
    {
        MlStatistics work = MlSolver.SolveMl(ZeroForcingFails, new MlOptions { Engine = engine }).Statistics;

        work.Cuts.Should().BeInRange(1, 20 * 256 / 5);
        work.LazyCuts.Should().BeInRange(engine == MlEngine.Scip ? 1 : work.Cuts, work.Cuts);
        work.Tangents.Should().Be(20 + work.Cuts);
    }

    [Test]
    public void Solve_TheFirstExample_NeedsLazyCutsAndShowsThem()
    {
        const string Sent = "+1-1j +1-1j +1-1j +1-1j";

        Tool.Run("solve", Example()).Output.Should().Contain(Sent).And.MatchRegex(@"\d+ cuts \([1-9]\d* lazy\)");
        Tool.Run("solve", Example(), "--engine", "exhaustive").Output.Should().Contain(Sent).And.NotContain("lazy)");
        Tool.Run("solve", Example(), "--node-limit", "0").Output.Should().Contain("nodeLimit").And.NotContain(Sent);

        static string Example([CallerFilePath] string here = "") =>
            Path.Combine(Path.GetDirectoryName(here)!, "../../examples/lazy-cuts.json");
    }

    [Test]
    public void NewTangents_AtAnyPoint_AreValidEverywhereAndTightThere()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 6, (Features)(seed % 8));
            var context = new SolveContext(problem, new MlOptions(), new SearchControl(new MlOptions(), default));
            var oracle = new TangentOracle(context, new Incumbent(problem, context.Options));
            int[][] points = [.. Reference.AllVectors(oracle.Columns, problem.Modulation.Levels)];
            int[] at = points[seed % points.Length];
            List<Tangent> tangents = oracle.NewTangents(at, [.. Enumerable.Range(0, oracle.Rows)]);

            foreach (int[] x in points)
            {
                double[] values = oracle.ExactValues(x);
                double[] slacks =
                    [.. tangents.Select(row => row.Indices.Zip(row.Values, (index, a) => a * values[index]).Sum() - row.Lower)];
                slacks.Min().Should().BeGreaterThan(-1e-6, $"seed {seed}");
                if (x == at && problem.Channel.LargestRowSum < 30 * problem.Noise.Sigma)
                    slacks.Max().Should().BeLessThan(1e-5, $"seed {seed}");
            }
            oracle.NewTangents(at, [0]).Should().BeEmpty("each tangent is issued once");
        }
    }
}
