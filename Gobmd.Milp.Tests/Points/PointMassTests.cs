using Gobmd.Milp.Posterior;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Tests.Points;

public sealed class PointMassTests
{
    // The tolerance hides a bound that is slightly too low. This does not, since the bracket is checked at every depth.
    [Test]
    public void PointSum_ToAnyDepth_BracketsTheMassOfEachSide()
    {
        foreach ((int seed, KnownLink link) in PointPropertyTests.Links(200).Where(each => each.Link.Points.Length > 0))
        {
            DetectionProblem problem = link.Problem;
            double[] exact = link.LogMasses();
            var context = new SolveContext(problem, new MlOptions(), new SearchControl(new MlOptions(), default));
            var best = new Incumbent(problem, context.Options);
            best.Offer(link.All.MinBy(each => each.Value)!.X);
            int[][] allowed = [.. link.Choices.Select((_, user) => link.All.Select(each => each.X[user]).Distinct().ToArray())];
            var search = new PointSum<Lanes128>(problem.Channel.Rows, problem.Channel.Columns, link.Points.Length);
            search.Begin(context, best);
            foreach (double depth in (double[])[-8, -2, 1, 4, 10, 30, 1000])
            {
                var part = new Part(allowed, best.Value + depth, problem.BitCount);
                search.Run(part).Should().BeTrue();
                exact.Index().Where(side => !Brackets(part, side.Index, side.Item))
                    .Should().BeEmpty($"seed {seed}, depth {depth}");
            }
        }
    }

    private static bool Brackets(Part part, int side, double exact)
    {
        var mass = new SideMass(part.Found[side], part.Doubt[side], double.IsFinite(exact) ? 1e-8 + 1e-11 * Math.Abs(exact) : 0);
        return mass.Least <= exact && exact <= mass.Most;
    }
}
