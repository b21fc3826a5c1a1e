using Gobmd.Milp.Plugin;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Posterior;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Points;

/// <summary>The general engines and both kinds of LLR against plain enumeration, on any constellation and front end.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class PointPropertyTests
{
    private const int MostBits = 9;

    [Test]
    public void SolveMl_AnyConstellation_MatchesEnumeration([Values] Symbols kind)
    {
        for (int seed = 0; seed < 80; seed++)
            LinkChecks.AllEngines(seed, kind, MostBits);
    }

    // Twenty runs of 5,000, each with all kinds in turn.
    [Explicit("Minutes long.")]
    [Category("Long")]
    [Test]
    public void SolveMl_AnyConstellationAtLength_MatchesEnumeration([Range(1, 20)] int run)
    {
        Symbols[] kinds = Enum.GetValues<Symbols>();
        for (int count = 5000 * run; count < 5000 * (run + 1); count++)
            LinkChecks.AllEngines(count / kinds.Length, kinds[count % kinds.Length], MostBits);
    }

    [Test]
    public void SolveMl_UnderLimits_KeepsItsBoundsValid(
        [Values(MlEngine.Scip, MlEngine.Tree, MlEngine.Exhaustive)] MlEngine engine)
    {
        HashSet<MlStatus> seen = [];
        foreach ((int seed, KnownLink link) in Links(120))
        {
            var options = new MlOptions { Engine = engine, NodeLimit = seed % 7, RelativeGap = seed % 3 == 0 ? 0.3 : 0 };
            MlResult result = SolveMl(link.Problem, options);
            LinkChecks.Truthful(result, link.All, $"seed {seed}");
            result.Statistics.Nodes.Should().BeLessThanOrEqualTo(seed % 7);
            if (result.Status == MlStatus.Optimal)
                result.Objective.Should().BeLessThan(link.All.Min(each => each.Value) * (1 + 1e-6) + 1e-300, $"seed {seed}");
            seen.Add(result.Status);
        }
        seen.Should().Contain(MlStatus.NodeLimit).And.BeSubsetOf([MlStatus.Optimal, MlStatus.NodeLimit, MlStatus.GapLimit]);
    }

    [Test]
    public void Posterior_UnderANodeLimit_StatesItsError()
    {
        foreach ((int seed, KnownLink link) in Links(120))
        {
            var options = new MlOptions { Engine = MlEngine.Tree, Soft = true, Llr = LlrKind.App, NodeLimit = 3 * seed };
            MlResult result = SolveMl(link.Problem, options);
            ReferencePosterior.Holds(result, link.PosteriorLlr(), double.PositiveInfinity, $"seed {seed}");
        }
    }

    [Test]
    public void Map_DecidesEachBitByItsPosterior()
    {
        foreach ((int seed, KnownLink link) in Links(120))
        {
            (int[] symbols, bool hitLimit) = new MapDetector().Detect(link.Problem);
            hitLimit.Should().BeFalse($"seed {seed}");
            link.PosteriorLlr().Index().Where(bit => Math.Abs(bit.Item) > 0.011 && link.Bit(symbols, bit.Index) != bit.Item < 0)
                .Should().BeEmpty($"seed {seed}");
        }
    }

    [Test]
    public void Scip_WithSideConstraints_MatchesEnumeration()
    {
        int infeasible = 0;
        foreach ((int seed, KnownLink link) in Links(200))
        {
            var random = new Random(seed);
            double[] row = [.. link.RealForm(link.All[0].X).Select(_ => random.Next(-2, 3) * 1e-7)];
            double[] sums = [.. link.All.Select(each => link.RealForm(each.X).Zip(row, (x, a) => x * a).Sum())];
            double size = 1e-7 * link.Problem.Alphabet.Peak, spread = sums.Max() - sums.Min() + 1e-3 * size;
            double lower = sums.Min() + spread * (1.3 * random.NextDouble() - 0.1);
            double upper = lower + spread * random.NextDouble() / 2;
            if (sums.Any(sum => Math.Min(Math.Abs(sum - lower), Math.Abs(sum - upper)) < 1e-7 * size))
                continue;
            KnownLink.Scored[] allowed = [.. link.All.Where((_, k) => sums[k] >= lower && sums[k] <= upper)];

            MlResult result = SolveMl(link.Problem, new MlOptions { Constraints = [new LinearConstraint(row, lower, upper)] });

            infeasible += allowed.Length == 0 ? 1 : 0;
            if (allowed.Length == 0)
                result.Status.Should().Be(MlStatus.Infeasible, $"seed {seed}");
            else
                LinkChecks.Optimal(result, allowed, $"seed {seed}");
        }
        infeasible.Should().BeInRange(10, 120, "both outcomes must be exercised");
    }

    // Rounding finds most optima, which would hide a bound that is too high. Here the search alone must find each.
    [Test]
    public void Search_UnderACeilingAHairAboveTheOptimum_FindsIt([Values("tree", "scip", "scip without LPs")] string method)
    {
        foreach ((int seed, KnownLink link) in Links(method == "tree" ? 400 : 120))
        {
            double least = link.All.Min(each => each.Value);
            var options = new MlOptions { Engine = MlEngine.Tree };
            var context = new SolveContext(link.Problem, options, new SearchControl(options, default));
            var incumbent = new Incumbent(link.Problem, options, 1e-9, least + 1e-7 * Math.Max(1, least)) { StartsTight = true };
            using ISearchEngine engine =
                method == "tree" ? Solving.Engines.Create(context) : new ScipEngine(context) { UsesLps = method == "scip" };

            engine.Search(SymbolBox.Of(link.Problem), incumbent);

            incumbent.Value.Should().BeApproximately(least, 1e-7 * Math.Max(1, least), $"seed {seed}");
        }
    }

    internal static IEnumerable<(int Seed, KnownLink Link)> Links(int count) =>
        from seed in Enumerable.Range(0, count)
        select (seed, RandomLinks.Draw(seed, (Symbols)(seed % (int)Symbols.SmallGrid), MostBits));
}
