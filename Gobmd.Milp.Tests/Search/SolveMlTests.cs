using System.Numerics;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using MathNet.Numerics.LinearAlgebra;
using static Gobmd.Milp.MlSolver;

namespace Gobmd.Milp.Tests.Search;

/// <summary>The front door, as docs/library.md shows it.</summary>
public class SolveMlTests
{
    private static readonly double[,] H = { { 1.0, 0.2 }, { -0.3, 0.9 }, { 0.5, -1.1 } };
    private static readonly double[] R = [1, -1, 1];

    [Test]
    public void SolveMl_ArraysOrMathNet_GiveTheOptimum()
    {
        MlResult result = SolveMl(H, R, sigma: 0.5);

        result.Symbols.Should().Equal(1, -1);
        result.Status.Should().Be(MlStatus.Optimal);
        // −ln Φ(1.6) − ln Φ(2.4) − ln Φ(3.2), from a table of Φ.
        result.Objective.Should().BeApproximately(-Math.Log(0.94520071 * 0.99180246 * 0.99931286), 1e-7);
        result.ComplexSymbols.Should().BeEmpty();
        SolveMl(CreateMatrix.DenseOfArray(H), CreateVector.Dense(R), 0.5).Objective.Should().Be(result.Objective);
    }

    [Test]
    public void SolveMl_ComplexSystem_RecoversTheSymbolsAndReadsN0AsTwoSigmaSquared()
    {
        Matrix<Complex> h = CreateMatrix.Random<Complex>(40, 3, seed: 1);
        Complex[] sent = [new(1, -1), new(-1, -1), new(-1, 1)];
        var r = (h * CreateVector.Dense(sent)).Map(y => new Complex(Math.Sign(y.Real), Math.Sign(y.Imaginary)));

        MlResult result = SolveMl(h, r, Noise.FromN0(0.5));

        result.ComplexSymbols.Should().Equal(sent);
        result.Symbols.Should().Equal(1, -1, -1, -1, -1, 1);
        SolveMl(h.ToArray(), r.ToArray(), Noise.FromSigma(0.5)).Objective.Should().Be(result.Objective);
    }

    [Test]
    public void SolveMl_GeneralProblem_RunsAsDocumented()
    {
        var problem = DetectionProblem.Quantized(
            Channel.From(H), Quantizer.FromThresholds([-2, 0, 2]), [3, 0, 3], Noise.FromSigma(0.5))
            .WithModulation(Modulation.Qam16)
            .WithPrior([0.5, 0, 0, -1]);

        MlResult soft = SolveMl(problem, new MlOptions { Engine = MlEngine.Tree, Soft = true, LlrClip = 20 });
        MlResult bounded = SolveMl(problem, new MlOptions { Constraints = [new LinearConstraint([1, 1], lower: 2)] });

        Expect.Llr(soft, Reference.Enumerate(problem).Llr, 20, "");
        soft.Llr[0].Should().BePositive("x[0] is positive, so its sign bit is 0");
        bounded.Symbols.Should().Equal(Reference.Enumerate(problem, x => x[0] + x[1] >= 2).Symbols);
    }

    [Test]
    public void SolveMl_ManyExactTies_ReturnsTheFirstAtOnce([Values(MlEngine.Tree, MlEngine.Scip)] MlEngine engine)
    {
        // Only user 5 is heard, so 2^63 vectors tie.
        var h = new double[4, 64];
        h[0, 5] = 1;

        MlResult result = SolveMl(h, [1, 1, -1, 1], 1, new MlOptions { Engine = engine, Soft = true, NodeLimit = 5000 });

        result.Status.Should().Be(MlStatus.Optimal);
        result.Symbols.Should().Equal(Enumerable.Range(0, 64).Select(j => j == 5 ? 1 : -1));
        result.Llr.Where((_, j) => j != 5).Should().OnlyContain(llr => Math.Abs(llr) < 1e-6);
    }

    [Test]
    public void SolveMl_SoftOutputCutShort_IsNotCalledOptimal()
    {
        DetectionProblem problem = new Link(32, 8).Draw(5, 1, 0).Problem;
        var options = new MlOptions { Engine = MlEngine.Tree };
        long hardNodes = SolveMl(problem, options).Statistics.Nodes;

        SolveMl(problem, options with { Soft = true, NodeLimit = hardNodes + 3 }).Status.Should().Be(MlStatus.NodeLimit);
    }

    [Test]
    public void SolveMl_BadInput_NamesTheValueAndItsPlace()
    {
        Refuses(() => SolveMl(H, [1, -1], 1), "r has 2 entries and H has 3 rows*");
        Refuses(() => SolveMl(H, [1, 0.3, 1], 1), "*0.3 at entry 2 (index 1)*");
        Refuses(() => SolveMl(H, [1, double.NaN, 1], 1), "*NaN at entry 2*");
        Refuses(() => SolveMl(H, R, 0), "sigma must be positive*0*");
        Refuses(() => SolveMl(H, R, double.PositiveInfinity), "sigma must be positive and finite*");
        Refuses(() => SolveMl(H, R, 1e-20), "*times sigma = 1E-20*");
        Refuses(() => SolveMl(new[,] { { 1e307 } }, [1], 1e308), "A row of H*too large*");
        Refuses(() => SolveMl(new double[0, 2], [], 1), "H is empty*");
        Refuses(() => SolveMl(new double[1, 1025], [1], 1), "H is 1 x 1025*limit*");
        Refuses(() => SolveMl(new[,] { { 1, 2 }, { 3, double.NaN } }, [1, 1], 1), "H holds NaN at row 2, column 2*");
        Refuses(() => SolveMl(new Complex[,] { { 1, new(0, double.PositiveInfinity) } }, [new(1, 1)], Noise.FromSigma(1)),
            "H holds Infinity at row 1, column 2*");
        Refuses(() => SolveMl(new Complex[,] { { 1 } }, [1], Noise.FromSigma(1)), "*(1, 0) at entry 1*");
        Refuses(() => SolveMl(new Complex[,] { { 1 } }, [new(1, 1)], default), "sigma must be positive*");
        Refuses(() => SolveMl(H, R, 1, new MlOptions { StartingPoint = [1, 0] }), "The starting point holds 0 at entry 2*");
        Refuses(() => SolveMl(H, R, 1, new MlOptions { RelativeGap = double.NaN }), "`gap`*NaN*");
        Refuses(() => SolveMl(H, R, 1, new MlOptions { Threads = 0 }), "*threads*0*");
        Refuses(() => SolveMl(H, R, 1, new MlOptions { Constraints = [new LinearConstraint([1], upper: 0)] }),
            "Constraint 1 has 1 entries*");
        Refuses(() => SolveMl(new double[1, 31], [1], 1, new MlOptions { Engine = MlEngine.Exhaustive }), "*2^31*tree*");

        static void Refuses(Action call, string message) => call.Should().Throw<ArgumentException>().WithMessage(message);
    }

    [Test]
    public void SolveMl_FeatureThatTheEngineLacks_IsRefusedByName()
    {
        var plain = DetectionProblem.OneBit(Channel.From(H), R, Noise.FromSigma(1));
        Refuses(plain.WithModulation(Modulation.Qam16), new() { Engine = MlEngine.ScipPaper }, "*scip-paper*16qam*");
        Refuses(plain.WithDither([1, 2, 3]), new() { Engine = MlEngine.Incremental }, "*incremental*dither*");
        Refuses(plain, new() { Engine = MlEngine.LpTree, Soft = true }, "*lp-tree*soft output*");
        Refuses(
            plain, new() { Engine = MlEngine.Tree, Constraints = [new LinearConstraint([1, 1], 0)] }, "*tree*side constraints*");

        static void Refuses(DetectionProblem problem, MlOptions options, string message) =>
            FluentActions.Invoking(() => SolveMl(problem, options)).Should().Throw<NotSupportedException>().WithMessage(message);
    }
}
