using Gobmd.Signal;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Model;

/// <summary>The three things that engines and detectors read: rows, the channel as a map, and the alphabet.</summary>
public sealed class SeamTests
{
    [Test]
    public void Operator_OfADenseChannel_MultipliesAsItsMatrixDoes([Values(1, 6, 7)] int rows)
    {
        Matrix<double> h = Matrix<double>.Build.Random(rows, 5, seed: rows);
        Vector<double> x = Vector<double>.Build.Random(5, seed: 1), y = Vector<double>.Build.Random(rows, seed: 2);
        IChannelOperator map = Channel.From(h);
        double[] samples = [.. y], back = [.. x], column = new double[rows];

        map.Apply([.. x], samples);
        map.ApplyTransposed([.. y], back);
        map.CopyColumn(3, column);

        samples.Should().Equal(y + h * x, IsNear);
        back.Should().Equal(x + h.TransposeThisAndMultiply(y), IsNear);
        column.Should().Equal(h.Column(3));
    }

    [Test]
    public void Row_OfEachBin_HasTheEdgeNearerToZero()
    {
        Observation seen = DetectionProblem
            .Quantized(Channel.From(new double[4, 1]), Quantizer.FromThresholds([-3, 1, 2]), [0, 1, 2, 3], Noise.FromSigma(0.5))
            .WithDither([0, 0, -4, 0.25]).Observation;

        Enumerable.Range(0, 4).Select(i => seen[i]).Should().Equal(
            new Row(-3, -1, double.PositiveInfinity, 0.5), new Row(1, -1, 8, 0.5), new Row(-2, -1, 2, 0.5),
            new Row(2.25, 1, double.PositiveInfinity, 0.5));
    }

    [Test]
    public void Engines_OnRowsWithTheirOwnNoiseAndConverter_FindTheOptimum(
        [Values(MlEngine.Scip, MlEngine.Tree, MlEngine.Exhaustive)] MlEngine engine, [Range(0, 4)] int seed)
    {
        const int Rows = 10, Columns = 6;
        Matrix<double> h = Matrix<double>.Build.Random(Rows, Columns, seed);
        double[] sigmas = [.. Enumerable.Range(0, Rows).Select(i => 1.0 + i % 4)];
        double[][] edges = [.. Enumerable.Range(0, Rows).Select(i => i % 3 == 0 ? [i - 4.0, i - 3.0] : new[] { 0.1 * i })];
        DetectionProblem signs = DetectionProblem.OneBit(Channel.From(h), [.. Enumerable.Repeat(1.0, Rows)], Noise.FromSigma(1));
        DetectionProblem problem = signs.With(signs.Observation with
        {
            Converters = [.. edges.Select(each => Quantizer.FromThresholds(each))],
            NoiseRatios = [.. sigmas],
        });

        double least = Enumerable.Range(0, 1 << Columns)
            .Select(bits => h * Vector<double>.Build.Dense(Columns, j => 2 * (bits >> j & 1) - 1))
            .Min(samples => samples.Index().Sum(sample => -Math.Log(Chance(sample.Index, sample.Item))));
        MlSolver.SolveMl(problem, new() { Engine = engine }).Objective.Should().BeApproximately(least, 1e-8);

        double Chance(int i, double sample) => Normal.CDF(0, sigmas[i], sample - edges[i][0])
            - (edges[i].Length == 2 ? Normal.CDF(0, sigmas[i], sample - edges[i][1]) : 0);
    }

    [Test]
    public void Rescaled_KeepsAllElseOfTheProblem()
    {
        DetectionProblem problem = DetectionProblem.OneBit(Channel.From(new double[,] { { 1, 2 } }), [1], Noise.FromSigma(1))
            .WithDither([0.5]).WithPrior([3, 0]).WithFixedSymbols([0, -1]);

        problem.Rescaled(sigma: 2).Should().BeEquivalentTo(problem, options => options.Excluding(each => each.Noise));
    }

    // TS 38.211, section 5.1.5: the real part of a 64-QAM symbol is (1 − 2a)(4 − (1 − 2b)(2 − (1 − 2c))).
    [Test]
    public void Decide_OnEveryLabel_GivesTheStandardsAmplitude(
        [Values(1, -1)] int a, [Values(1, -1)] int b, [Values(1, -1)] int c) =>
        Modulation.Qam64.Alphabet.Decide([0.3 * a, 2.0 * b, c * double.PositiveInfinity])
            .Should().Equal(a * (4 - b * (2 - c)));

    [Test]
    public void Decide_WhereAnLlrIsZero_KeepsTheGivenBit() =>
        Modulation.Qam16.Alphabet.Decide([0, 1, -1, 0], onTies: [-3, 3]).Should().Equal(-1, -3);

    [Test]
    public void PriorCosts_AreTheBitsLogProbabilities()
    {
        var costs = new PriorCosts(Modulation.Qam16.Alphabet, [0, 0, Math.Log(3), Math.Log(0.25)]);

        // The second symbol is positive with probability 3/4, and inner with probability 1/5.
        double[] expected = [0.25 * 0.8, 0.25 * 0.2, 0.75 * 0.2, 0.75 * 0.8];
        ((int[])[-3, -1, 1, 3]).Select(symbol => Math.Exp(-costs[1, symbol])).Should().Equal(expected, IsNear);
    }

    private static bool IsNear(double found, double expected) => Math.Abs(found - expected) < 1e-12;
}
