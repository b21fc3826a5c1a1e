using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Relaxation;

/// <summary>
/// A bound that is a hair too high seldom changes an answer, so the bounds themselves are held against enumeration.
/// </summary>
public class NodeRelaxationTests
{
    [Test]
    public void Tighten_CutoffAHairAboveTheBestPoint_KeepsThatPoint([Values] bool inDoublePrecision)
    {
        int tight = 0;
        for (int seed = 0; seed < 3000; seed++)
        {
            // Fixed symbols make small boxes, in which the relaxation is often exact and so has no slack to hide an error in.
            DetectionProblem problem = RandomProblems.Draw(seed, 6, (Features)(seed % 16) | Features.Fixed);
            (double optimum, int[] best, _) = Reference.Enumerate(problem);
            double hair = 2e-9 * Math.Max(1, optimum);
            var context = new SolveContext(problem, new MlOptions(), new SearchControl(new MlOptions(), default));
            var incumbent = new Incumbent(problem, context.Options, gap: 0, ceiling: optimum + hair);
            using NodeRelaxation relaxation = NodeRelaxation.Rent(context);
            Node node = relaxation.Start(SymbolBox.Of(problem));

            relaxation.Tighten(node, incumbent).Should().NotBe(Verdict.Pruned, $"seed {seed}");
            double bound = inDoublePrecision
                ? PreciseBound.Of(problem, new SymbolCosts(problem), node, incumbent.Cutoff)
                : node.Bound;

            bound.Should().BeLessThan(optimum + hair, $"seed {seed}");
            node.ToBox().Clamp(best).Should().Equal(best, $"seed {seed}");
            tight += bound > optimum * (1 - (inDoublePrecision ? 1e-8 : 1e-3)) ? 1 : 0;
        }
        tight.Should().BeGreaterThan(600);
    }
}
