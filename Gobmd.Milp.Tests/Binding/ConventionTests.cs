using System.Numerics;
using Gobmd.Milp.Tests.Files;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Binding;

public class ConventionTests
{
    private const string Complex2 = """ "H":{"re":[[1],[0.5]],"im":[[0],[0.2]]},"sigma":1 """;

    private static readonly MlOptions Tree = new() { Engine = MlEngine.Tree };

    [TestCase("[0.7071067811865476,-0.7071067811865475]")]
    [TestCase("[127,-127]")]
    [TestCase("[1e-9,-1e-9]")]
    [TestCase("[1,0]", "--take-signs")]
    [TestCase("[0,-0.3]", "--take-signs")]
    public void Signs_OfAnyOneSize_AreSigns(string r, params string[] flags) =>
        Sample.Solve($$"""{"H":[[1,0],[0,1]],"r":{{r}},"sigma":1}""", flags).Results()[0].Vector("x").Should().Equal(1, -1);

    [TestCase("""{"re":[0.7,0.7],"im":[0.7,-0.8]}""", "values other than signs")]
    [TestCase("""{"re":[1,-1],"im":[0,0]}""", "imaginary part of r is all zero")]
    [TestCase("""{"re":[1,-1],"im":[0,0]}""", "imaginary part of r is all zero", "--take-signs")]
    [TestCase("[1,0,2,1]", "2 at entry 3")]
    [TestCase("[0.3,-2,0,0]", "imaginary part of r is all zero", "--take-signs")]
    [TestCase("[0,0,0.3,-2]", "real part of r is all zero", "--take-signs")]
    public void Signs_ThatAreNotAllThere_AreRefused(string r, string cause, params string[] flags) =>
        Sample.Solve($$"""{{{Complex2}},"r":{{r}}}""", flags).ShouldRefuse(cause);

    [Test]
    public void UnitEnergy_ScalesTheComplexSymbolsAndNotX([Values] bool modulationFirst)
    {
        // With H = 1 and little noise, (3 - j)/√10 = 0.95 - 0.32j falls in the bins above 0.6 and between -0.6 and 0.
        DetectionProblem plain = DetectionProblem.Quantized(
            Channel.From(new Complex[,] { { 1 } }), Quantizer.FromThresholds([-0.6, 0, 0.6]), [3, 1], Noise.FromSigma(0.05));
        MlResult result = MlSolver.SolveMl(
            modulationFirst
                ? plain.WithModulation(Modulation.Qam16).WithUnitEnergy().WithUnitEnergy()
                : plain.WithUnitEnergy().WithModulation(Modulation.Qam16),
            Tree);

        result.Symbols.Should().Equal(3, -1);
        (result.ComplexSymbols[0] - new Complex(3, -1) / Math.Sqrt(10)).Magnitude.Should().BeLessThan(1e-15);
    }

    [TestCase(""","sigma":0.7071067811865476,"unitEnergy":true""")]
    [TestCase(""","N0":1""", "--unit-energy")]
    [TestCase(""","N0":1,"fixed":[0.7071,0]""", "--unit-energy")]
    [TestCase(""","N0":1,"fixed":[0,-1]""", "--unit-energy")]
    [TestCase("", "--unit-energy", "--snr-db", "0")]
    public void UnitEnergy_AtAnSnrOfOne_CostsWhatTheGridDoes(string keys, params string[] flags) =>
        Sample.Solve($$"""{"H":[[1,0],[0,1]],"r":[1,-1]{{keys}}}""", flags).ShouldGive(Sample.IdentityObjective);

    [Test]
    public void OuterThresholds_ThatNoSampleReaches_ChangeNothing(
        [Values("Infinity", "1.7976931348623157e308", "1e100", "1e16", "1e12")] string size,
        [Values("tree", "scip")] string engine)
    {
        string problem = $$"""{"H":[[1,0],[0,1]],"sigma":1,"thresholds":[-{{size}},0,{{size}}],"bins":[2,1]}""";

        Sample.Pipe(System.Text.Encoding.UTF8.GetBytes(problem), "solve", "-", "--json", "--engine", engine)
            .ShouldGive(Sample.IdentityObjective);
    }

    [Test]
    public void OuterThresholds_WithBinsCountedBetweenThem_AreRefused() => Sample
        .Solve("""{"H":[[1,0],[0,1]],"sigma":1,"thresholds":[-1e100,0,1e100],"bins":[1,0]}""")
        .ShouldRefuse("the outer ones included");

    [Test]
    public void InfinitePriors_HoldTheirBits(
        [Values(MlEngine.Tree, MlEngine.Scip, MlEngine.Exhaustive)] MlEngine engine, [Values(2, 4, 8)] int levels)
    {
        var random = new Random(levels);
        var link = new Link(3, levels == 8 ? 1 : 2) { Modulation = Modulation.FromLevels(levels), ConverterBits = 2 };
        for (int trial = 0; trial < 12; trial++)
        {
            DetectionProblem plain = link.Draw(10 * (trial % 3), seed: 5, trial).Problem;
            int width = plain.Modulation.BitsPerDimension;
            double[] prior = [.. Enumerable.Range(0, plain.BitCount).Select(
                _ => (random.Next(2) * 2 - 1) * random.GetItems([double.PositiveInfinity, 1e308, 0, 0.5, 2], 1)[0])];
            bool IsCertain(int bit) => Math.Abs(prior[bit]) > 1e300;
            // A prior of 0 costs ln 2 on either side, where a certain bit costs nothing.
            double offset = Math.Log(2) * Enumerable.Range(0, prior.Length).Count(IsCertain);
            Reference.Answer expected = Reference.Enumerate(
                plain.WithPrior([.. prior.Select((value, bit) => IsCertain(bit) ? 0 : value)]),
                x => Enumerable.Range(0, prior.Length).Where(IsCertain)
                    .All(bit => Reference.Bit(plain, x[bit / width], bit % width) == prior[bit] < 0));

            MlResult result = MlSolver.SolveMl(plain.WithPrior(prior), new MlOptions { Engine = engine, Soft = true });

            result.Status.Should().Be(MlStatus.Optimal);
            result.Objective.Should().BeApproximately(expected.Objective - offset, 1e-6 * expected.Objective);
            result.Llr.Should().Equal(
                expected.Llr, (a, b) => a == b || Math.Abs(a - b) < 1e-5 * (expected.Objective + Math.Abs(b)));
            if (engine == MlEngine.Tree)
            {
                MlResult summed = MlSolver.SolveMl(plain.WithPrior(prior), Tree with { Soft = true, Llr = LlrKind.App });
                summed.Status.Should().Be(MlStatus.Optimal);
                summed.Llr.Select(double.IsInfinity).Should().Equal(expected.Llr.Select(double.IsInfinity));
            }
        }
    }

    [Test]
    public void InfinitePrior_AgainstAFixedSymbol_IsRefused() => Sample
        .Solve("""{"H":[[1,0],[0,1]],"r":[1,-1],"sigma":1,"prior":[1e308,0],"fixed":[-1,0]}""")
        .ShouldRefuse("an infinite prior rules out");
}
