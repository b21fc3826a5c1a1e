using System.Text.Json;
using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Binding;

/// <summary>Noise for each antenna, and an interval for each sample.</summary>
public class FrontEndKeyTests
{
    private const string TwoAntennas = """ "H":{"re":[[1],[2]],"im":[[0],[0]]} """;
    private const string Signs = """ "r":{"re":[1,-1],"im":[1,1]} """;
    private const double Infinity = double.PositiveInfinity;

    [TestCase(""" "antennaSigma":[0.5,4] """)]
    [TestCase(""" "antennaN0":[0.5,32] """)]
    [TestCase(""" "antennaSigma":[0.5,4,0.5,4], "antennaN0":[0.5,32] """)]
    public void AntennaNoise_WeighsEachAntenna(string noise)
    {
        Tool.Outcome outcome = Sample.Solve($"{{{TwoAntennas},{Signs},{noise}}}");

        outcome.ShouldGive(2 * Cost(2) + Cost(-0.5) + Cost(0.5));
        outcome.Results()[0].Vector("x").Should().Equal(1, 1);
    }

    [Test]
    public void AntennaNoise_InAStack_MayDifferByProblem() => Sample
        .Solve("""{"H":[[1],[2]],"r":[[1,-1],[1,-1],[1,1]],"antennaSigma":[[1,4],[4,1],[1,1]]}""")
        .ShouldGive(Cost(1) + Cost(-0.5), Cost(-0.25) + Cost(2), Cost(1) + Cost(2));

    [TestCase("null", "null")]
    [TestCase("-Infinity", "Infinity")]
    [TestCase("\"-inf\"", "\"Inf\"")]
    [TestCase("-1e308", "1e308")]
    [TestCase("-1e999", "1e999")]
    public void Intervals_TakeEverySpellingOfInfinity(string below, string above) => Sample
        .Solve($$"""{"H":[[1],[2],[3]],"sampleLower":[0.5,{{below}},{{below}}],"sampleUpper":[2,3,{{above}}],"sigma":1}""")
        .ShouldGive(-Math.Log(Normal.CDF(1, 1, 2) - Normal.CDF(1, 1, 0.5)) + Cost(1));

    [Test]
    public void ASampleThatSaysNothing_LeavesTheRankingAtAnySnr(
        [Values(MlEngine.Scip, MlEngine.Tree, MlEngine.Exhaustive)] MlEngine engine, [Values(1, 1e-3, 1e-9)] double sigma)
    {
        // Every x with a first entry of +1 explains the signs, and (1, -1) lies deepest inside them.
        Channel channel = Channel.From(new[,] { { 5, 7 }, { 1, -0.5 }, { 1, 0.1 } });
        DetectionProblem problem = DetectionProblem
            .FromIntervals(channel, [-Infinity, 0, 0], [Infinity, Infinity, Infinity], Noise.FromSigma(1))
            .WithDither([9, 0, 0.1])
            .WithAntennaNoise([Noise.FromSigma(sigma / 1000), Noise.FromSigma(sigma), Noise.FromSigma(sigma)]);
        double expected = sigma == 1 ? Math.Log(Cost(1.5) + Cost(0.8)) : -0.32 / sigma / sigma;

        MlResult result = MlSolver.SolveMl(problem, new() { Engine = engine });

        (result.Status, result.Symbols[0], result.Symbols[1]).Should().Be((MlStatus.Optimal, 1, -1));
        problem.LogObjective(result.Symbols).Should().BeApproximately(expected, 1e-4 * Math.Abs(expected));
    }

    [Test]
    public void AProblemWithManyConvertersAndLevels_NamesNoSingleOne()
    {
        DetectionProblem problem = DetectionProblem
            .FromIntervals(Channel.From(new double[,] { { 1 }, { 2 } }), [0.5, -Infinity], [2, 3], Noise.FromSigma(1))
            .WithAntennaNoise([Noise.FromSigma(3), Noise.FromSigma(0.5)]);

        problem.Invoking(each => each.Noise).Should().Throw<InvalidOperationException>().WithMessage("*NoiseOf*");
        problem.Invoking(each => each.Quantizer).Should().Throw<InvalidOperationException>().WithMessage("*QuantizerOf*");
        (problem.NoiseOf(0).Sigma, problem.IntervalOf(1)).Should().Be((3, (-Infinity, 3)));
        problem.Invoking(each => MlSolver.SolveMl(each, new() { Engine = MlEngine.LpTree }))
            .Should().Throw<NotSupportedException>().WithMessage("*converters that differ*");
    }

    [Test]
    public void FineIntervals_DoNotLookLikeAWrongModel()
    {
        var random = new Random(3);
        double[] lower = [.. Enumerable.Range(0, 600).Select(_ => Math.Floor(20 * Normal.Sample(random, 1, 0.5)) / 20)];
        string Problem(double sigma) => JsonSerializer.Serialize(
            new { H = lower.Select(_ => 1), sampleLower = lower, sampleUpper = lower.Select(end => end + 0.05), sigma });

        Sample.Solve(Problem(0.5)).Error.Should().BeEmpty();
        Sample.Solve(Problem(0.2)).Error.Should().Contain("does not fit");
    }

    [TestCase(Signs + ""","antennaSigma":[1,2,3]""", "antennaSigma has 3 entries and H has 2 antennas")]
    [TestCase(Signs + ""","antennaN0":[1,0]""", "antennaN0 holds 0 at entry 2 (index 1)")]
    [TestCase(Signs + ""","antennaN0":[1,2],"sigma":1""", "sigma and antennaN0 both")]
    [TestCase(Signs + ""","antennaN0":[2,2],"antennaSigma":[1,2]""", "disagree at entry 2")]
    [TestCase(""" "sigma":1,"sampleLower":[0,1,0,0],"sampleUpper":[1,1,1,1]""", "interval at entry 2 (index 1) is empty")]
    [TestCase(""" "sigma":1,"sampleLower":[0,0,NaN,0],"sampleUpper":[1,1,1,1]""", "sampleLower holds NaN at entry 3")]
    [TestCase(""" "sigma":1,"sampleLower":[0,0,0,0],"sampleUpper":[1,1,1]""", "sampleUpper needs 4 entries, not 3")]
    [TestCase(""" "sigma":1,"sampleLower":[0,0,0,0]""", "go together")]
    [TestCase(Signs + ""","sigma":1,"sampleLower":[0,0,0,0],"sampleUpper":[1,1,1,1]""", "r holds -1 at entry 2")]
    [TestCase(""" "sigma":1,"sampleLower":[null,null,null,null],"sampleUpper":[null,null,null,null]""", "nothing was observed")]
    public void AFault_IsNamed(string keys, string cause) => Sample.Solve($"{{{TwoAntennas},{keys}}}").ShouldRefuse(cause);

    private static double Cost(double depth) => -Math.Log(Normal.CDF(0, 1, depth));
}
