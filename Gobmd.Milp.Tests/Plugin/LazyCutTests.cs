using Gobmd.Milp.Plugin;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Plugin;

public class LazyCutTests
{
    private static readonly DetectionProblem ZeroForcingFails = Enumerable.Range(0, 50)
        .Select(trial => new Link(10, 4).Draw(5, seed: 4, trial).Problem)
        .First(problem => !ZeroForcing.Detect(problem).SequenceEqual(Reference.Enumerate(problem).Symbols));

    // Only SCIP's own answer is looked at: it can be right only if the handler's cuts went into this one solve.
    [Test]
    public void Solve_SeededWithZeroForcingOnly_ReachesTheOptimumThroughLazyCuts()
    {
        var context = new SolveContext(ZeroForcingFails, new MlOptions(), new SearchControl(new MlOptions(), default));
        var incumbent = new Incumbent(context.Problem, context.Options);
        var oracle = new TangentOracle(context, incumbent);
        using var model = new ScipModel(isLean: false);
        for (int j = 0; j < oracle.Columns; j++)
            model.AddInteger(0, 1);
        for (int i = 0; i <= oracle.Rows; i++)
            model.AddCost();
        foreach (Tangent tangent in oracle.Seed(ZeroForcing.Detect(context.Problem)))
            model.AddLinear(tangent.Indices, tangent.Values, tangent.Lower, double.PositiveInfinity, isImplied: false);
        (context.Control.Tangents, context.Control.Cuts).Should().Be((20, 0));

        var handler = new LazyTangentHandler(context, model, oracle, SymbolBox.Of(context.Problem), incumbent);
        model.Solve(handler, null, long.MaxValue, default).Should().Be(ScipStatus.Optimal);

        context.Control.Cuts.Should().BePositive();
        (model.DualBound / oracle.Scale).Should().BeApproximately(Reference.Enumerate(context.Problem).Objective, 1e-5);
    }

    [Test]
    public void SolveMl_ZeroForcingIsWrong_AddsFewTangentsAndCountsThem(
        [Values(MlEngine.Scip, MlEngine.ScipPaper, MlEngine.Incremental, MlEngine.LpTree)] MlEngine engine)
    {
        MlStatistics work = MlSolver.SolveMl(ZeroForcingFails, new MlOptions { Engine = engine }).Statistics;

        work.Cuts.Should().BeInRange(1, 20 * 256 / 5);
        work.Tangents.Should().Be(20 + work.Cuts);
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
                if (x == at && !oracle.IsStrained)
                    slacks.Max().Should().BeLessThan(1e-5, $"seed {seed}");
            }
            oracle.NewTangents(at, [0]).Should().BeEmpty("each tangent is issued once");
        }
    }
}
