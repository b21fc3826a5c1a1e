using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Plugin;

/// <summary>Rows of millions of σ beside rows that are mostly noise: the weak ones decide, under the LP's tolerances.</summary>
internal sealed class SteepRowTests
{
    [Test]
    public void SolveMl_RowsOfVeryUnequalSize_ClaimsNoFalseBound([Values(MlEngine.ScipPaper, MlEngine.Scip)] MlEngine engine)
    {
        var random = new Random(1);
        for (int draw = 0; draw < 500; draw++)
        {
            var h = new double[4, 6];
            for (int i = 0; i < 4; i++)
            {
                double size = Math.Pow(10, i < 2 ? 4 + 3 * random.NextDouble() : -3 * random.NextDouble());
                for (int j = 0; j < 6; j++)
                    h[i, j] = size * (2 * random.NextDouble() - 1);
            }
            var problem = DetectionProblem.OneBit(Channel.From(h), [1.0, 1, 1, 1], Noise.FromSigma(1));
            (double optimum, _, _) = Reference.Enumerate(problem);

            MlResult result = MlSolver.SolveMl(problem, new MlOptions { Engine = engine });

            result.LowerBound.Should().BeLessThanOrEqualTo(optimum + 1e-9 * Math.Max(1, optimum), $"draw {draw}");
        }
    }
}
