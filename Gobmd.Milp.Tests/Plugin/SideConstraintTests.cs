using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Plugin;

/// <summary>No vector that meets the side constraints is lost, however tight or nearly parallel they are.</summary>
[Parallelizable(ParallelScope.All)]
public class SideConstraintTests
{
    [Test]
    public void SolveMl_NearlyParallelRowsThatOneVectorMeets_FindsIt() =>
        SolveNearlyParallel(new double[,] { { -2, 1, -1 } }, [1], 1).Symbols.Should().Equal(-3, -3, 1);

    [Test]
    public void SolveMl_NearlyParallelRows_KeepTheOptimum() =>
        SolveNearlyParallel(new double[,] { { -3, 0, -3, 2 }, { 2, -2, 3, -1 } }, [1, 1], 2)
            .Symbols.Should().Equal(-3, -3, 1, -1);

    [Test]
    public void SolveMl_BarelyMetConstraints_MatchesEnumeration() => CheckBarelyMet(800);

    [Test]
    [Explicit("Minutes long.")]
    [Category("Long")]
    public void SolveMl_BarelyMetConstraintsAtLength_MatchesEnumeration() => CheckBarelyMet(40_000);

    [Test]
    public void SolveMl_SumThatParityForbids_IsInfeasibleWithoutASearch([Values(1, 0.3)] double unit)
    {
        LinearConstraint odd = new([.. Enumerable.Repeat(unit, 48)], unit, unit);

        SolveMl(new Link(48, 24).Draw(10, seed: 1, trial: 0).Problem, new MlOptions { Constraints = [odd], NodeLimit = 5 })
            .Status.Should().Be(MlStatus.Infeasible);
    }

    // A bound that ignores the constraint takes thousands of nodes on these.
    [Test]
    public void SolveMl_SumThatTheSentSymbolsMiss_StaysSmall()
    {
        LinearConstraint sum = new([.. Enumerable.Repeat(1.0, 24)], 12, 12);
        for (int trial = 0; trial < 5; trial++)
        {
            MlResult result = SolveMl(
                new Link(32, 12).Draw(10, seed: 2, trial).Problem, new MlOptions { Constraints = [sum], NodeLimit = 1500 });

            (result.Status, result.Symbols.Sum()).Should().Be((MlStatus.Optimal, 12));
        }
    }

    private static MlResult SolveNearlyParallel(double[,] h, double[] r, double sigma)
    {
        double[] rest = new double[h.GetLength(1) - 3];
        LinearConstraint[] constraints =
        [
            new([2.000054, 2.99998, 2.999982, .. rest], -12.0001200001, -12.0001199999),
            new([2.0000543, 2.9999813, 2.999982, .. rest], upper: -12.0001247999),
        ];
        var problem = DetectionProblem.OneBit(Channel.From(h), r, Noise.FromSigma(sigma)).WithModulation(Modulation.Qam16);
        MlResult result = SolveMl(problem, new MlOptions { Constraints = constraints });
        result.Status.Should().Be(MlStatus.Optimal);
        return result;
    }

    // Each row passes through, or within the documented slack of, one chosen vector. Later rows are small turns of the first.
    private static void CheckBarelyMet(int count)
    {
        for (int seed = 0; seed < count; seed++)
        {
            var random = new Random(seed);
            DetectionProblem problem = RandomProblems.Draw(seed, 8, (Features)random.Next(16));
            int[][] all = [.. Reference.AllVectors(problem.Channel.Columns, problem.Modulation.Levels)];
            int[] chosen = all[random.Next(all.Length)];
            int kind = random.Next(3);
            double[] first = [.. chosen.Select(_ => kind == 0 ? random.Next(-3, 4) : Signed(kind == 1 ? 0 : random.Next(9)))];
            LinearConstraint[] constraints = [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ =>
            {
                (int closeness, double unit) = (random.Next(2, 12), Math.Pow(10, random.Next(-9, 10)));
                double[] row = [.. first.Select(a => unit * (a + Signed(closeness)))];
                (double sum, double size) = Activity(row, chosen);
                double side = sum + (random.Next(2) == 0 ? 0 : 0.9 * Signed(9) * size);
                return random.Next(3) switch
                {
                    0 => new LinearConstraint(row, lower: side),
                    1 => new LinearConstraint(row, upper: side),
                    _ => new LinearConstraint(row, side, side),
                };
            })];

            MlResult result = SolveMl(problem, new MlOptions { Constraints = constraints });

            Expect.Optimal(result, problem, Reference.Enumerate(problem, x => Meets(constraints, x)).Objective, $"seed {seed}");
            Meets(constraints, result.Symbols).Should().BeTrue($"seed {seed}");

            double Signed(int zeros) => (2 * random.NextDouble() - 1) * Math.Pow(10, -zeros);
        }
    }

    private static bool Meets(LinearConstraint[] constraints, int[] x) => constraints.All(constraint =>
        Activity(constraint.Coefficients, x) is var (sum, size)
            && sum >= constraint.Lower - 1e-9 * size && sum <= constraint.Upper + 1e-9 * size);

    private static (double Sum, double Size) Activity(IReadOnlyList<double> row, int[] x) =>
        (row.Zip(x, (a, b) => a * b).Sum(), row.Zip(x, (a, b) => Math.Abs(a * b)).Sum());
}
