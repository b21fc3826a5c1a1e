using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using MathNet.Numerics.LinearAlgebra;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Plugin;

/// <summary>Easy problems that a careless search takes exponential time over.</summary>
public class SearchSizeTests
{
    [Test]
    public void SolveMl_ManySilentUsers_StaysSmall([Values(MlEngine.Scip, MlEngine.Tree)] MlEngine engine, [Values] bool first)
    {
        for (int trial = 0; trial < 10; trial++)
        {
            DetectionProblem active = new Link(24, 4).Draw(0, seed: 3, trial).Problem;
            Matrix<double> h = active.Channel.ToMatrix(), silent = Matrix<double>.Build.Dense(48, 30);
            var channel = Channel.From(first ? silent.Append(h) : h.Append(silent));
            var problem = DetectionProblem.Quantized(channel, active.Quantizer, active.Bins.AsSpan(), active.Noise);

            MlResult result = SolveMl(problem, new MlOptions { Engine = engine, NodeLimit = 20_000 });

            result.Status.Should().Be(MlStatus.Optimal);
            result.Objective.Should().BeApproximately(Reference.Enumerate(active).Objective, 1e-8);
        }
    }

    [Test]
    public void SolveMl_ManyFaintUsersAndATwin_StaysSmall([Values(1e-4, 1e-7, 1e-10)] double gain)
    {
        for (int trial = 0; trial < 10; trial++)
        {
            DetectionProblem drawn = new Link(64, 28).Draw(0, seed: 3, trial).Problem;
            Matrix<double> h = drawn.Channel.ToMatrix().MapIndexed((_, j, entry) => j % 2 == 0 ? entry : gain * entry);
            h.SetColumn(2, h.Column(0));
            var problem = DetectionProblem.Quantized(Channel.From(h), drawn.Quantizer, drawn.Bins.AsSpan(), drawn.Noise);

            MlResult result = SolveMl(problem, new MlOptions { Engine = MlEngine.Tree, NodeLimit = 20_000 });

            result.Status.Should().Be(MlStatus.Optimal, $"trial {trial}");
        }
    }

    [Test]
    public void SolveMl_SideConstraintsThatClashOnlyTogether_IsInfeasibleAtTheRoot()
    {
        double[] Ones(int from, int to) => [.. Enumerable.Range(0, 48).Select(j => j >= from && j < to ? 1.0 : 0)];
        LinearConstraint[] constraints = [new(Ones(0, 24), lower: 2), new(Ones(24, 48), lower: 2), new(Ones(0, 48), upper: 0)];

        SolveMl(new Link(48, 24).Draw(10, seed: 1, trial: 0).Problem, new MlOptions { Constraints = constraints, NodeLimit = 5 })
            .Status.Should().Be(MlStatus.Infeasible);
    }
}
