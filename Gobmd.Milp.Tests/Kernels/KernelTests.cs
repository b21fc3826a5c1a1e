using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Milp.Tree;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tests.Kernels;

/// <summary>Each vector width against scalar double precision.</summary>
[TestFixture(typeof(Lanes512))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes128))]
internal sealed unsafe class KernelTests<T>
    where T : struct, ILanes<T>
{
    [OneTimeSetUp]
    public void RequireHardware()
    {
        if (T.Count > Lanes.Widest)
            Assert.Ignore("This processor lacks the width.");
    }

    [Test]
    public void Kernels_EveryTailLength_MatchScalarSums([Values(1, 3)] int bits)
    {
        foreach (int rows in Enumerable.Range(1, 49).Concat([127, 128, 129, 256, 300, 512, 530, 1100]))
            CheckAgainstScalar(rows, columns: 1 + rows % 19, bits);
    }

    // The assumption under every bound: no kernel tangent rises above its term by more than the stated share of its value.
    [TestCase(double.PositiveInfinity)]
    [TestCase(1e-6)]
    [TestCase(0.1)]
    [TestCase(0.2499)]
    [TestCase(0.25)]
    [TestCase(0.4)]
    [TestCase(1)]
    [TestCase(3)]
    [TestCase(12)]
    [TestCase(17)]
    [TestCase(5000)]
    public void Tangent_AnywhereOnTheLine_StaysBelowItsTerm(double width)
    {
        float* buffer = stackalloc float[4 * T.Count], widths = buffer + T.Count, floors = widths + T.Count,
            slopes = floors + T.Count;
        bool isBin = double.IsFinite(width);
        width = (float)width;
        T.Store(widths, (float)width);
        T.Store(floors, isBin ? (float)BinCost.Value(width / 2, width) : 0);
        IEnumerable<double> offsets = Enumerable.Range(-1200, 2400).Select(k => k / 97.0)
            .Concat(Enumerable.Range(0, 300).Select(k => -Math.Pow(1.12, k)));
        double worst = 0;
        foreach (float s in offsets.SelectMany(offset => isBin ? [offset, width - offset] : (double[])[offset]))
        {
            T.Store(buffer, isBin
                ? BinTerms<T>.At(s, widths, floors, out T slope, out _)
                : SignTerms<T>.At(s, widths, floors, out slope, out _));
            T.Store(slopes, slope);
            Term exact = BinCost.At(s, width);
            // The line is highest above the convex term where their slopes agree, one Newton step away.
            double step = exact.Curvature > 0 ? (*slopes - exact.Slope) / exact.Curvature : 0;
            double excess = ((double[])[0, step / 2, step, 2 * step]).Max(
                move => *buffer + *slopes * move - BinCost.Value(s + move, width));
            worst = Math.Max(worst, excess <= 0 ? 0 : excess / *buffer);
            ((double)*buffer).Should().BeGreaterThan(
                exact.Value * (width < ScaledProblem.NarrowBin ? 0.99 : 0.9999) - 1e-14, $"the tangent at {s} must be tight too");
        }
        worst.Should().BeLessThan(0.8 * ScaledProblem.TangentError);
    }

    [Test]
    public void Tree_OnThisWidth_MatchesEnumeration()
    {
        for (int seed = 0; seed < 400; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(seed, 10, seed % 2 == 0 ? Features.None : (Features)(seed / 2 % 32));
            var context = new SolveContext(problem, new MlOptions(), new SearchControl(new MlOptions(), default));
            var relaxation = new NewtonRelaxation<T>(problem.Channel.Rows, problem.Channel.Columns);
            relaxation.Load(context);
            var incumbent = new Incumbent(problem, context.Options);

            new TreeWorker(context, relaxation, incumbent, null).Search(new Subtree(SymbolBox.Of(problem), 0));

            double optimum = Reference.Enumerate(problem).Objective;
            incumbent.Value.Should().BeApproximately(optimum, 1e-6 * Math.Max(1, optimum), $"seed {seed}");
        }
    }

    private static void CheckAgainstScalar(int rows, int columns, int bits)
    {
        var random = new Random(rows);
        var channel = new Channel(
            rows, columns, [.. Enumerable.Range(0, rows * columns).Select(_ => 2 * random.NextDouble() - 1)]);
        int[] bins = [.. Enumerable.Range(0, rows).Select(_ => random.Next(1 << bits))];
        var problem = DetectionProblem.Quantized(channel, Quantizer.Uniform(bits, 2), bins, Noise.FromSigma(0.8));
        var scaled = new ScaledProblem(rows, columns);
        scaled.Load(problem);
        int padded = Lanes.Pad(columns);
        float* samples = stackalloc float[7 * scaled.PaddedRows], slopes = samples + scaled.PaddedRows,
            curvatures = slopes + scaled.PaddedRows;
        float* point = stackalloc float[padded * (padded + 2)], gradient = point + padded, gram = gradient + padded;
        int* all = stackalloc int[padded];
        var z = new double[columns];
        for (int j = 0; j < columns; j++)
            (all[j], z[j]) = (j, point[j] = random.NextSingle() - 0.5f);

        MatrixKernels<T>.Combine(scaled, samples, scaled.Offset, all, point, columns);
        TangentSum sum = ObjectiveKernels<T>.Tangents(scaled, samples, samples, slopes, curvatures);
        MatrixKernels<T>.Dots(scaled, all, columns, slopes, gradient);
        MatrixKernels<T>.Gram(scaled, all, columns, curvatures, gram, padded, curvatures + scaled.PaddedRows);

        Term[] terms =
        [
            .. Enumerable.Range(0, rows)
                .Select(i => BinCost.At(ExactObjective.Argument(problem, i, z), problem.Observation[i].Width)),
        ];
        double value = terms.Sum(term => term.Value), tolerance = 2e-4 * rows;
        ((double)sum.Value).Should().BeApproximately(value, 5e-5 * value);
        ((double)ObjectiveKernels<T>.ValueAlong(scaled, samples, slopes, 0)).Should().BeApproximately(value, 5e-5 * value);
        for (int j = 0; j < columns; j++)
        {
            ((double)gradient[j]).Should().BeApproximately(terms.Select((term, i) => term.Slope * Entry(i, j)).Sum(), tolerance);
            for (int k = 0; k < columns; k++)
            {
                double exact = terms.Select((term, i) => term.Curvature * Entry(i, j) * Entry(i, k)).Sum();
                ((double)gram[j * padded + k]).Should().BeApproximately(exact, 10 * tolerance);
            }
        }
        GC.KeepAlive(scaled);

        double Entry(int i, int j) => problem.Observation[i].Orientation * channel.Row(i)[j] / problem.Noise.Sigma;
    }
}
