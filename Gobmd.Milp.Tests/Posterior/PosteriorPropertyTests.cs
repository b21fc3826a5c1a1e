using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Posterior;

/// <summary>Exact posteriors and the detector <c>map</c> against a plain sum over all x, on seeded random problems.</summary>
[Parallelizable(ParallelScope.All)]
public class PosteriorPropertyTests
{
    private static IEnumerable<Features> EveryCombination => Enumerable.Range(0, 32).Select(flags => (Features)flags);

    private static IEnumerable<int> EverySnr => Enumerable.Range(-1, 8).Select(step => 10 * step);

    [TestCaseSource(nameof(EveryCombination))]
    public void App_AwkwardProblems_MatchesTheSum(Features features) => CheckAwkward(features, 16, 9);

    [TestCaseSource(nameof(EverySnr))]
    public void App_Links_MatchesTheSum(int snrDb) => CheckLinks(snrDb, 8);

    // Here the max-log LLRs are blurred by thousands of nats, so the parts start on the wrong scale.
    [Test]
    public void App_ExtremeSnr_StatesATrueError()
    {
        var options = new MlOptions { Engine = MlEngine.Tree, Soft = true, Llr = LlrKind.App };
        for (int seed = 0; seed < 320; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 7, (Features)(seed % 32), highestSnr: 140);
            MlResult result = SolveMl(problem, options);
            result.Status.Should().Be(result.LlrError <= 0.01 ? MlStatus.Optimal : MlStatus.Unproven, $"seed {seed}");
            ReferencePosterior.Holds(result, ReferencePosterior.Llr(problem), double.PositiveInfinity, $"seed {seed}");
        }
    }

    [Explicit("Minutes long.")]
    [Category("Long")]
    [TestCaseSource(nameof(EveryCombination))]
    public void App_AwkwardProblemsAtLength_MatchesTheSum(Features features) => CheckAwkward(features, 1000, 12);

    [Explicit("Minutes long.")]
    [Category("Long")]
    [TestCaseSource(nameof(EverySnr))]
    public void App_LinksAtLength_MatchesTheSum(int snrDb) => CheckLinks(snrDb, 1000);

    private static void CheckAwkward(Features features, int count, int mostBits)
    {
        foreach (int seed in Enumerable.Range(1_000_000 + 10_000 * (int)features, count))
            Check(RandomProblems.Draw(seed, mostBits, features), seed, $"seed {seed}");
    }

    private static void CheckLinks(int snrDb, int count)
    {
        for (int trial = 0; trial < count; trial++)
        {
            var random = new Random(1000 * snrDb + trial);
            Modulation modulation = Modulation.FromLevels(2 << random.Next(3));
            int users = modulation.Levels switch { 2 => random.Next(3, 7), 4 => random.Next(2, 4), _ => 2 };
            var link = new Link(random.Next(2, 25), users)
            {
                Modulation = modulation,
                ConverterBits = random.Next(2) == 0 ? 1 : random.Next(2, 9),
                Dither = random.Next(3) == 0 ? 0.5 : 0,
                PriorSigma = random.Next(3) == 0 ? 2 : 0,
                KnownUsers = random.Next(4) == 0 ? 1 : 0,
            };
            Check(link.Draw(snrDb, seed: 17, trial).Problem, trial, $"trial {trial}");
        }
    }

    private static void Check(DetectionProblem problem, int seed, string name)
    {
        var random = new Random(seed);
        double[] exact = ReferencePosterior.Llr(problem);
        double clip = random.Next(3) == 0 ? Math.Pow(10, 3 * random.NextDouble() - 1) : double.PositiveInfinity;
        double tolerance = random.Next(4) switch { 0 => 1e-3, 1 => 0.5, _ => 0.01 };
        var app = new MlOptions { Soft = true, Llr = LlrKind.App, LlrTolerance = tolerance, LlrClip = clip };
        foreach (MlEngine engine in (MlEngine[])[MlEngine.Tree, MlEngine.Exhaustive])
        {
            string what = $"{name} on {engine}";
            MlOptions options = app with { Engine = engine };
            MlResult result = SolveMl(problem, options);
            result.Status.Should().Be(MlStatus.Optimal, what);
            result.LlrError.Should().BeLessThanOrEqualTo(tolerance, what);
            ReferencePosterior.Holds(result, exact, clip, what);

            MlResult cut = SolveMl(problem, options with { NodeLimit = random.NextInt64(result.Statistics.Nodes + 1) });
            cut.Status.Should().BeOneOf([MlStatus.NodeLimit, MlStatus.Optimal], what);
            if (cut.Status == MlStatus.Optimal)
                cut.LlrError.Should().BeLessThanOrEqualTo(tolerance, what);
            ReferencePosterior.Holds(cut, exact, clip, $"{what}, cut short");
        }

        Detection map = new MapDetector { LlrTolerance = tolerance }.Detect(problem);
        map.HitLimit.Should().BeFalse(name);
        for (int bit = 0, width = problem.Modulation.BitsPerDimension; bit < exact.Length; bit++)
        {
            double inFavour = Reference.Bit(problem, map.Symbols[bit / width], bit % width) ? -exact[bit] : exact[bit];
            inFavour.Should().BeGreaterThanOrEqualTo(-tolerance, $"{name} under map");
        }
    }
}
