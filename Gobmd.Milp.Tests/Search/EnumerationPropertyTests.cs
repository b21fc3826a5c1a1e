using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Search;

/// <summary>Every engine against plain enumeration, on seeded random problems.</summary>
[Parallelizable(ParallelScope.All)]
public class EnumerationPropertyTests
{
    private static IEnumerable<Features> EveryCombination => Enumerable.Range(0, 32).Select(flags => (Features)flags);

    [TestCase(MlEngine.Tree, 3000, 11)]
    [TestCase(MlEngine.Exhaustive, 600, 10)]
    [TestCase(MlEngine.Scip, 1000, 11)]
    [TestCase(MlEngine.ScipPaper, 120, 7)]
    [TestCase(MlEngine.Incremental, 60, 6)]
    [TestCase(MlEngine.LpTree, 300, 9)]
    public void SolveMl_OneBit_MatchesEnumeration(MlEngine engine, int count, int mostBits) =>
        CheckOneBit(engine, count, mostBits, 60);

    [TestCaseSource(nameof(EveryCombination))]
    public void SolveMl_AnyFeatures_MatchesEnumeration(Features features) => CheckFeatures(features, 24, Expect.GeneralEngines);

    [Explicit("Minutes long.")]
    [Category("Long")]
    [TestCase(MlEngine.Tree, 100_000, 12)]
    [TestCase(MlEngine.Scip, 20_000, 11)]
    [TestCase(MlEngine.ScipPaper, 2000, 8)]
    [TestCase(MlEngine.Incremental, 600, 7)]
    [TestCase(MlEngine.LpTree, 1500, 8)]
    public void SolveMl_OneBitAtLength_MatchesEnumeration(MlEngine engine, int count, int mostBits) =>
        CheckOneBit(engine, count, mostBits, 140);

    [Explicit("Minutes long.")]
    [Category("Long")]
    [TestCaseSource(nameof(EveryCombination))]
    public void SolveMl_AnyFeaturesAtLength_MatchesEnumeration(Features features) =>
        CheckFeatures(features, 600, Expect.GeneralEngines);

    [Test]
    public void SolveMl_SideConstraintWithWrongSignsAtHighSnr_MatchesEnumeration([Values] bool withStart)
    {
        double[,] h =
        {
            { -0.3, -1.1, -0.2, 0.5 }, { -1.9, -0.8, -0.2, 1 }, { 0.7, 1.1, 0.8, -1.6 }, { 1, 0.7, -1.5, 1.6 },
            { 0, -2.4, 0.8, 0.5 }, { 0.6, -0.8, 2, 1.9 }, { 0.8, 0, -0.6, -0.6 }, { -0.1, 2.6, -0.1, -0.6 },
            { -0.6, -0.1, -0.2, 0.8 }, { -1.8, 0, -1.3, -0.5 }, { 0.4, -0.3, -0.3, 0.4 }, { -0.6, 1.6, -0.8, 0.3 },
        };
        double[] r = [-1, 1, 1, -1, 1, -1, 1, 1, 1, 1, -1, -1];
        var problem = DetectionProblem.OneBit(Channel.From(h), r, Noise.FromSigma(1e-5));

        MlResult result = SolveMl(problem, new MlOptions
        {
            Constraints = [new LinearConstraint([1, -1, -1, -1], -2, -2)],
            StartingPoint = withStart ? [1, 1, 1, 1] : null,
        });

        Expect.Optimal(result, problem, Reference.Enumerate(problem, x => x[0] - x[1] - x[2] - x[3] == -2).Objective, "it");
    }

    [Test]
    public void SolveMl_SideConstraints_MatchesEnumeration()
    {
        int infeasible = 0;
        for (int seed = 0; seed < 600; seed++)
        {
            var random = new Random(seed);
            DetectionProblem problem = RandomProblems.Draw(seed, 9, (Features)random.Next(32));
            (int[] Row, int Lower, int Upper)[] rows = [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ =>
            {
                int lower = random.Next(-4, 3);
                int[] row = [.. Enumerable.Range(0, problem.Channel.Columns).Select(_ => random.Next(-2, 3))];
                return (row, lower, lower + random.Next(8));
            })];
            double unit = Math.Pow(10, random.Next(-12, 12));
            Reference.Answer answer = Reference.Enumerate(
                problem,
                x => rows.All(row => row.Row.Zip(x, (a, b) => a * b).Sum() is int sum && sum >= row.Lower && sum <= row.Upper));

            MlResult result = SolveMl(problem, new MlOptions
            {
                Soft = seed % 4 == 0,
                Constraints = [.. rows.Select(
                    row => new LinearConstraint([.. row.Row.Select(a => a * unit)], row.Lower * unit, row.Upper * unit))],
            });

            if (answer.Symbols.Length == 0)
            {
                (result.Status, result.Symbols.Length, result.LowerBound)
                    .Should().Be((MlStatus.Infeasible, 0, double.PositiveInfinity), $"seed {seed}");
                infeasible++;
                continue;
            }
            Expect.Optimal(result, problem, answer.Objective, $"seed {seed}");
            if (seed % 4 == 0)
                Expect.Llr(result, answer.Llr, double.PositiveInfinity, $"seed {seed}");
        }
        infeasible.Should().BeInRange(50, 400, "both outcomes must be exercised");
    }

    private static void CheckOneBit(MlEngine engine, int count, int mostBits, double highestSnr)
    {
        int unproven = 0;
        for (int seed = 0; seed < count; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, mostBits, highestSnr: highestSnr);
            var options = new MlOptions
            {
                Engine = engine,
                NodeOrder = (NodeOrder)(seed % 2),
                BranchingRule = (BranchingRule)(seed / 2 % 2),
            };
            MlResult result = SolveMl(problem, options);
            double optimum = Reference.Enumerate(problem).Objective;
            if (result.Status == MlStatus.Unproven && engine is MlEngine.ScipPaper or MlEngine.Incremental)
            {
                Expect.Truthful(result, problem, optimum, $"seed {seed}");
                unproven++;
            }
            else
            {
                Expect.Optimal(result, problem, optimum, $"seed {seed}");
            }
        }
        TestContext.Out.WriteLine($"{engine}: {count - unproven} proven, {unproven} unproven, none wrong");
        unproven.Should().BeLessThan(count / 5);
    }

    private static void CheckFeatures(Features features, int count, MlEngine[] engines)
    {
        for (int seed = 1000 * (int)features; count-- > 0; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 10, features);
            Reference.Answer answer = Reference.Enumerate(problem);
            double clip = seed % 3 == 0 ? 4 : double.PositiveInfinity;
            int[]? agreed = null;
            foreach (MlEngine engine in engines)
            {
                MlResult result = SolveMl(problem, new MlOptions { Engine = engine, Soft = seed % 3 < 2, LlrClip = clip });
                Expect.Optimal(result, problem, answer.Objective, $"seed {seed}, {engine}");
                if (seed % 3 < 2)
                    Expect.Llr(result, answer.Llr, clip, $"seed {seed}, {engine}");
                result.Symbols.Should().Equal(agreed ??= result.Symbols, $"the engines break ties alike (seed {seed}, {engine})");
            }
        }
    }
}
