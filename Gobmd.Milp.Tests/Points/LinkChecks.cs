using Gobmd.Milp.Tests.Posterior;
using Gobmd.Milp.Tests.Support;

namespace Gobmd.Milp.Tests.Points;

/// <summary>The promises that a result keeps, held against the vectors of a <see cref="KnownLink"/>.</summary>
internal static class LinkChecks
{
    /// <summary>Whatever the status: the vector is allowed, the objective is its own, and the bound is valid.</summary>
    public static KnownLink.Scored Truthful(MlResult result, KnownLink.Scored[] allowed, string what)
    {
        KnownLink.Scored? found = Array.Find(allowed, each => each.X.SequenceEqual(result.Symbols));
        double least = allowed.Min(each => each.Value);
        Hold(found is not null, "the vector is allowed");
        Hold(Math.Abs(result.Objective - found!.Value) <= 1e-8 * Math.Max(1, found.Value), "the objective is that of the vector");
        Hold(result.LowerBound >= 0 && result.LowerBound <= least + 1e-8 * Math.Max(1, least), "the bound is valid");
        return found;

        void Hold(bool isTrue, string claim) => LinkChecks.Hold(isTrue, claim, result, what);
    }

    /// <summary>The vector is the best, on ln f where f is small, and no vector before it is as good.</summary>
    public static void Optimal(MlResult result, KnownLink.Scored[] allowed, string what)
    {
        KnownLink.Scored found = Truthful(result, allowed, what);
        double log = allowed.Min(each => each.Log), unit = Math.Max(1, -log);
        Hold(result.Status == MlStatus.Optimal, "it is proven", result, what);
        Hold(found.Log == log || found.Log - log <= 1e-6 * unit, "it is the optimum", result, what);
        Hold(result.LowerBound >= result.Objective - 1e-6 * Math.Max(1, result.Objective), "the gap is closed", result, what);
        Hold(Array.Find(allowed, each => each.Log <= found.Log) == found, "it is the first of its ties", result, what);
    }

    /// <summary>Solves with each engine, and asks for one kind of LLR or none, by the seed.</summary>
    public static void AllEngines(int seed, Symbols kind, int mostBits)
    {
        KnownLink link = RandomLinks.Draw(seed, kind, mostBits);
        double clip = seed % 3 == 0 ? 4 : double.PositiveInfinity;
        bool isMaxLog = seed % 4 == 0, isPosterior = seed % 4 == 1;
        double[] llr = isMaxLog ? link.MaxLogLlr() : isPosterior ? link.PosteriorLlr() : [];
        int[]? agreed = null;
        foreach (MlEngine engine in Expect.GeneralEngines)
        {
            string what = $"{kind}, seed {seed}, {engine}";
            bool sums = isPosterior && engine != MlEngine.Scip;
            MlResult result = MlSolver.SolveMl(link.Problem, new MlOptions
            {
                Engine = engine,
                Soft = isMaxLog || sums,
                Llr = sums ? LlrKind.App : LlrKind.MaxLog,
                LlrClip = clip,
            });
            Optimal(result, link.All, what);
            Hold(result.Symbols.SequenceEqual(agreed ??= result.Symbols), "the engines break ties alike", result, what);
            if (isMaxLog)
                Expect.Llr(result, llr, clip, what);
            if (sums)
                ReferencePosterior.Holds(result, llr, clip, what);
        }
    }

    private static void Hold(bool isTrue, string claim, MlResult result, string what)
    {
        if (!isTrue)
        {
            string x = string.Join(' ', result.Symbols);
            Assert.Fail($"{what}: it is false that {claim}. {result.Status}, [{x}], {result.LowerBound} to {result.Objective}.");
        }
    }
}
