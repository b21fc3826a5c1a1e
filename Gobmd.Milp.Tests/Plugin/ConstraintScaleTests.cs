using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Plugin;

/// <summary>A side constraint means the same at every scale that a double can hold.</summary>
public class ConstraintScaleTests
{
    // Without a constraint the optimum is (3, 3).
    private static readonly DetectionProblem Apart = DetectionProblem
        .OneBit(Channel.From(new double[,] { { 1, 0 }, { 0, 1 } }), [1.0, 1.0], Noise.FromSigma(1))
        .WithModulation(Modulation.Qam16);

    [TestCase(1e308, 0, double.NegativeInfinity, 0, new[] { -1, 3 })]
    [TestCase(1e308, 1e-308, double.NegativeInfinity, 1e308, new[] { 1, 3 })]
    [TestCase(double.MaxValue, double.MaxValue, 0, 0, new[] { -1, 1 })]
    [TestCase(double.Epsilon, 0, double.NegativeInfinity, 0, new[] { -1, 3 })]
    [TestCase(1e308, 0, 1e-308, 2e-308, new int[0])]
    [TestCase(1e-308, 1e-308, -1e308, 1e308, new[] { 3, 3 })]
    [TestCase(1e-308, 1e-308, 1e308, double.PositiveInfinity, new int[0])]
    [TestCase(1e-308, 1e-308, double.NegativeInfinity, -1e308, new int[0])]
    [TestCase(0, 0, double.Epsilon, 1, new int[0])]
    [TestCase(0, 0, -double.MaxValue, double.MaxValue, new[] { 3, 3 })]
    public void SolveMl_ExtremeConstraint_IsKept(double first, double second, double lower, double upper, int[] best)
    {
        MlResult result = SolveMl(Apart, new MlOptions { Constraints = [new([first, second], lower, upper)] });

        result.Status.Should().Be(best.Length > 0 ? MlStatus.Optimal : MlStatus.Infeasible);
        result.Symbols.Should().Equal(best);
    }

    [Test]
    public void SolveMl_WholeNumbersInAnExtremeUnit_MatchesEnumeration([Values(-1074, -1040, 1000, 1021)] int exponent)
    {
        for (int trial = 0; trial < 25; trial++)
        {
            var random = new Random(trial);
            DetectionProblem problem = new Link(6, 3).Draw(5, seed: 12, trial).Problem;
            int[] row = [7, .. Enumerable.Range(0, 5).Select(_ => random.Next(-7, 8))];
            int lower = random.Next(-7, 1), upper = lower + 7;
            double optimum = Reference.Enumerate(problem, x => Sum(x) >= lower && Sum(x) <= upper).Objective;
            LinearConstraint scaled = new([.. row.Select(InUnit)], InUnit(lower), InUnit(upper));

            MlResult result = SolveMl(problem, new MlOptions { Constraints = [scaled] });

            Expect.Optimal(result, problem, optimum, $"trial {trial}");
            Sum(result.Symbols).Should().BeInRange(lower, upper);

            int Sum(int[] x) => row.Zip(x, (a, b) => a * b).Sum();
        }

        double InUnit(int whole) => Math.ScaleB(whole, exponent);
    }
}
