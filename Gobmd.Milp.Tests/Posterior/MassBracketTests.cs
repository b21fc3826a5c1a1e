using Gobmd.Milp.Posterior;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tests.Posterior;

/// <summary>What every posterior rests on, for each vector width.</summary>
[TestFixture(typeof(Lanes512))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes128))]
internal sealed unsafe class MassBracketTests<T>
    where T : struct, ILanes<T>
{
    [OneTimeSetUp]
    public void RequireHardware()
    {
        if (T.Count > Lanes.Widest)
            Assert.Ignore("This processor lacks the width.");
    }

    // The tolerance hides a bound that is slightly too low. This does not, since the bracket is checked at every depth.
    [Test]
    public void Search_ToAnyDepth_BracketsTheMassOfEachSide()
    {
        for (int seed = 0; seed < 128; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 8, seed % 2 == 0 ? Features.None : (Features)(seed / 2 % 32));
            (int rows, int columns, int levels) = (problem.Channel.Rows, problem.Channel.Columns, problem.Modulation.Levels);
            double[] exact = ReferencePosterior.LogMasses(problem);
            var context = new SolveContext(problem, new MlOptions(), new SearchControl(new MlOptions(), default));
            var best = new Incumbent(problem, context.Options);
            best.Offer(Reference.Enumerate(problem).Symbols);
            int[][] all = [.. Enumerable.Range(0, columns)
                .Select(j => Array.ConvertAll(SymbolBox.Of(problem).SymbolsOf(j), problem.Alphabet.Level))];
            foreach (PartSearch search in (PartSearch[])
                [new BoundedSum<T>(rows, columns, levels), new EnumeratedSum<T>(rows, columns, columns, levels)])
            {
                search.Begin(context, best);
                foreach (double depth in (double[])[-8, -2, 1, 4, 10, 30, 1000])
                {
                    var part = new Part(all, best.Value + depth, problem.BitCount);
                    search.Run(part).Should().BeTrue();
                    int wrong = Enumerable.Range(0, exact.Length).FirstOrDefault(side => !Brackets(part, side, exact[side]), -1);
                    wrong.Should().Be(-1, $"seed {seed}, depth {depth}, {search.GetType().Name}");
                }
            }
        }
    }

    [Test]
    public void TermTable_AnyWidth_KeepsItsStatedError()
    {
        float* lanes = stackalloc float[2 * T.Count];
        var table = new TermTable();
        IEnumerable<float> widths = Enumerable.Range(0, 80).Select(k => TermTable.Narrowest * MathF.Pow(1.1f, k));
        foreach (float width in widths.Concat([300, float.PositiveInfinity]))
        {
            table.Fit(width);
            double worst = 0;
            foreach (float s in Enumerable.Range(0, 1000).Select(k => Math.Min(TermTable.Lowest + k / 79f, width / 2)).Distinct())
            {
                T.Store(lanes, TermTable.At<T>(table.Coefficients, s, out T slopes));
                T.Store(lanes + T.Count, slopes);
                (double value, double slope) = (lanes[T.Count - 1], lanes[T.Count]);
                Term exact = BinCost.At(s, width);
                // The line is highest above the convex term where their slopes agree, about one Newton step away.
                double step = (slope - exact.Slope) / exact.Curvature;
                double excess = ((double[])[step, 2 * step, 1e9]).Max(d => value + slope * d - BinCost.Value(s + d, width));
                double rounding = TermTable.Roundings * value / (1 << 25);
                worst = Math.Max(worst, Math.Max(excess, Math.Abs(value - exact.Value)) - rounding);
            }
            worst.Should().BeLessThan(0.8 * TermTable.Error, $"width {width}");
        }
        GC.KeepAlive(table);
    }

    private static bool Brackets(Part part, int side, double exact)
    {
        double blur = double.IsFinite(exact) ? 1e-8 + 1e-13 * Math.Abs(exact) : 0;
        var mass = new SideMass(part.Found[side], part.Doubt[side], blur);
        return mass.Least <= exact && exact <= mass.Most;
    }
}
