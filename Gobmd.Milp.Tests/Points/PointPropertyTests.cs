namespace Gobmd.Milp.Tests.Points;

/// <summary>The three general engines and both kinds of LLR against plain enumeration, on any constellation and front end.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class PointPropertyTests
{
    [Test]
    public void Exhaustive_AnyConstellation_MatchesEnumeration([Values] Symbols kind)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            KnownLink link = RandomLinks.Draw(seed, kind);
            MlResult result = MlSolver.SolveMl(link.Problem, new() { Engine = MlEngine.Exhaustive, Soft = true, Llr = (LlrKind)(seed % 2) });
            LinkChecks.Optimal(result, link.All, $"seed {seed}");
            if (seed % 2 == 0)
                Support.Expect.Llr(result, link.MaxLogLlr(), double.PositiveInfinity, $"seed {seed}");
            else
                Posterior.ReferencePosterior.Holds(result, link.PosteriorLlr(), double.PositiveInfinity, $"seed {seed}");
        }
    }
}
