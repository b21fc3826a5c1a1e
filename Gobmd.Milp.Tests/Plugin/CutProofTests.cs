using Gobmd.Milp.Plugin;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Plugin;

/// <summary>In the engine <c>scip</c>, the proof rests on the cuts and on SCIP's LP, and on no advice.</summary>
[Parallelizable(ParallelScope.All)]
public class CutProofTests
{
    [Test]
    public void Search_RandomAdvice_IsSlowerAndStillRight()
    {
        long withNewton = 0, withRandom = 0;
        for (int trial = 0; trial < 10; trial++)
        {
            DetectionProblem problem = new Link(24, 6).Draw(5, seed: 8, trial).Problem;
            int[] best = Reference.Enumerate(problem).Symbols;
            Outcome advised = Search(problem, context => new(context));
            Outcome misled = Search(problem, context => new(context, _ => new RandomAdvisor(trial)));

            advised.Best.Symbols.Should().Equal(best);
            misled.Best.Symbols.Should().Equal(best);
            misled.Settled.Should().BeLessThan(3, "SCIP's LP must do the pruning");
            misled.Work.Nodes.Should().BeLessThan(4096 / 8, "the cuts must spare it the enumeration");
            (withNewton, withRandom) = (withNewton + advised.Work.Cuts, withRandom + misled.Work.Cuts);
        }
        withRandom.Should().BeGreaterThan(2 * withNewton);
    }

    [Test]
    public void Search_RandomAdviceOnAwkwardProblems_MatchesEnumeration() =>
        ExpectOptima(300, (context, seed) => new(context, _ => new RandomAdvisor(seed)));

    [Test]
    public void Search_AfterTheLpSolverHasFailed_MatchesEnumeration() =>
        ExpectOptima(100, (context, _) => new(context) { UsesLps = false });

    [Test]
    public void Search_RayleighProblems_LeavesUnderOneNodeInAHundredToTheHandler([Values(-5, 5, 20)] double snr)
    {
        Outcome[] outcomes =
            [.. Enumerable.Range(0, 30).Select(t => Search(new Link(40, 10).Draw(snr, 9, t).Problem, context => new(context)))];

        (100 * outcomes.Sum(outcome => outcome.Settled)).Should().BeLessThan(outcomes.Sum(outcome => outcome.Work.Nodes));
    }

    [Test]
    public void SolveMl_ChannelAtEitherEndOfTheRange_MatchesTheSameAtUnitScale([Values(1e-286, 1e298)] double unit)
    {
        for (int trial = 0; trial < 10; trial++)
        {
            DetectionProblem noisy = new Link(10, 4).Draw(0, seed: 10, trial).Problem;

            MlResult result = MlSolver.SolveMl(Scaled(unit));

            result.Symbols.Should().Equal(Reference.Enumerate(Scaled(1)).Symbols);

            DetectionProblem Scaled(double by) => DetectionProblem.Quantized(
                Channel.From(noisy.Channel.ToMatrix() * by), noisy.Quantizer, noisy.Bins.AsSpan(), Noise.FromSigma(1e-13 * by));
        }
    }

    [Test]
    public void Write_TangentAtAnyPointOfAnyBox_IsUnderFAndWithinAnLpsReach()
    {
        for (int seed = 0; seed < 640; seed++)
        {
            var random = new Random(seed);
            DetectionProblem problem = RandomProblems.Draw(seed, 6, (Features)(seed % 16), highestSnr: 100);
            (int columns, int top) = (problem.Channel.Columns, problem.Modulation.MaxAmplitude);
            int[][] all = [.. Reference.AllVectors(columns, top + 1)];
            int[] one = all[random.Next(all.Length)], other = all[random.Next(all.Length)];
            var box = new SymbolBox([.. one.Zip(other, Math.Min)], [.. one.Zip(other, Math.Max)]);
            bool isCandidate = random.Next(2) == 0;
            double[] z = [.. one.Zip(other, (a, b) => isCandidate ? a : a + (b - a) * random.NextDouble())];
            double scale = 100 / (Reference.Objective(problem, other) + 1e-3);
            var tangent = new SummedTangent(problem);
            var row = new SummedRow(columns, top);

            tangent.Take(z, box, isCandidate);
            row.Set(tangent, z, box, scale, limit: 100);
            double lower = row.Write(box, out ReadOnlySpan<int> variables, out ReadOnlySpan<double> coefficients);

            (int Index, double Value)[] terms = [.. variables[..^1].ToArray().Zip(coefficients.ToArray())];
            terms.Sum(term => Math.Abs(term.Value)).Should().BeLessThan(201 * 100, $"seed {seed}");
            foreach (int[] x in all.Where(x => box.Clamp(x).SequenceEqual(x)))
            {
                double f = Reference.Objective(problem, x) * (1 + 1e-8) + 1e-12;
                tangent.Floor.Should().BeLessThan(f, $"seed {seed}");
                (lower - terms.Sum(term => term.Value * (x[term.Index] + top) / 2))
                    .Should().BeLessThan(scale * f + 1e-9, $"seed {seed}");
            }
        }
    }

    private static void ExpectOptima(int count, Func<SolveContext, int, ScipEngine> create)
    {
        for (int seed = 0; seed < count; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 8, (Features)(seed % 32));
            double optimum = Reference.Enumerate(problem).Objective;

            int[] found = Search(problem, context => create(context, seed)).Best.Symbols;

            Reference.Objective(problem, found).Should().BeApproximately(optimum, 1e-6 * Math.Max(1, optimum), $"seed {seed}");
        }
    }

    private static Outcome Search(DetectionProblem problem, Func<SolveContext, ScipEngine> create)
    {
        var options = new MlOptions();
        var context = new SolveContext(problem, options, new SearchControl(options, default));
        var incumbent = new Incumbent(problem, options);
        using ScipEngine engine = create(context);
        engine.Search(SymbolBox.Of(problem), incumbent).Should().BeGreaterThanOrEqualTo(incumbent.Cutoff);
        return new(incumbent, context.Control, engine.SettledNodes);
    }

    private sealed record Outcome(Incumbent Best, SearchControl Work, long Settled);

    private sealed class RandomAdvisor(int seed) : IAdvisor
    {
        private readonly Random random = new(seed);

        public void Relax(SymbolBox box, double cutoff, Span<double> z, Span<double> gains)
        {
            for (int j = 0; j < z.Length; j++)
                (z[j], gains[j]) = (box.Lower[j] + (box.Upper[j] - box.Lower[j]) * random.NextDouble(), random.NextDouble());
            if (random.Next(20) == 0)
                z[0] = gains[0] = double.NaN;
        }

        public int[] Round(SymbolBox box, ReadOnlySpan<double> z) =>
            [.. box.Lower.Zip(box.Upper, (lower, upper) => random.Next(2) == 0 ? lower : upper)];

        public void Dispose()
        {
        }
    }
}
