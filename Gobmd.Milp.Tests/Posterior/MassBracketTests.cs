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
            byte[] all = [.. Enumerable.Range(0, columns).Select(j => problem.FixedSymbols.ElementAtOrDefault(j))
                .Select(known => (byte)(known == 0 ? (1 << levels) - 1 : 1 << (known + levels - 1) / 2))];
            foreach (PartSearch search in (PartSearch[])
                [new BoundedSum<T>(rows, columns, levels), new EnumeratedSum<T>(rows, columns, levels)])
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
    public void SignTable_AnywhereInItsRange_KeepsItsStatedError()
    {
        float* lanes = stackalloc float[2 * T.Count];
        double worstValue = 0, worstTangent = 0, steepest = double.NegativeInfinity;
        foreach (float s in Enumerable.Range(0, 14_000).Select(k => SignTable.Lowest + k / 1000f).Concat([100f, 1e15f]))
        {
            T.Store(lanes, SignTable.At<T>(SignTable.Coefficients, s, out T slopes));
            T.Store(lanes + T.Count, slopes);
            (double value, double slope) = (lanes[T.Count - 1], lanes[T.Count]);
            Term exact = SignCost.At(s);
            // The line is highest above the convex term where their slopes agree, about one Newton step away.
            double step = exact.Curvature > 0 ? (slope - exact.Slope) / exact.Curvature : 0, rounding = 4e-7 * value;
            double excess = ((double[])[step / 2, step, 2 * step, 4 * step]).Max(d => value + slope * d - SignCost.At(s + d).Value);
            worstValue = Math.Max(worstValue, Math.Abs(value - exact.Value) - rounding);
            (worstTangent, steepest) = (Math.Max(worstTangent, excess - rounding), Math.Max(steepest, slope));
        }
        worstValue.Should().BeLessThan(0.8 * SignTable.Error);
        worstTangent.Should().BeLessThan(0.8 * SignTable.Error);
        steepest.Should().Be(0);
    }

    private static bool Brackets(Part part, int side, double exact)
    {
        var mass = new SideMass(part.Found[side], part.Doubt[side], Blur: double.IsFinite(exact) ? 1e-8 - 1e-13 * Math.Min(0, exact) : 0);
        return mass.Least <= exact && exact <= mass.Most;
    }
}
