using System.Numerics;
using Gobmd.Milp.Tests.Studies;
using Gobmd.Signal.Generation;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Generation;

public sealed class ArrayChannelTests
{
    [TestCase(0.5, 0)]
    [TestCase(4, 0.6)]
    public void Rician_HasTheMomentsOfRiceAndClarke(double factor, double correlation)
    {
        Matrix<Complex>[] draws = Draws(ChannelModel.Rician(factor, correlation), 4, 10_000);
        Mean(draws, H => Math.Pow(H[2, 1].Magnitude, 4)).Real
            .Should().BeApproximately((factor * factor + 4 * factor + 2) / Math.Pow(factor + 1, 2), 0.1);
        ShouldCorrelate(draws, gap => (factor * Clarke(gap) + Math.Pow(correlation, gap)) / (factor + 1));
    }

    [Test]
    public void Sparse_HasGaussianEntriesAndClarkesCorrelation([Values(1, 5)] int paths)
    {
        Matrix<Complex>[] draws = Draws(ChannelModel.Sparse(paths), 4, 10_000);
        Mean(draws, H => Math.Pow(H[2, 1].Magnitude, 4)).Real.Should().BeApproximately(2, 0.15);
        ShouldCorrelate(draws, Clarke);
    }

    // A sum of L plane waves on a uniform array has a Hankel matrix of rank L.
    [Test]
    public void Sparse_IsASumOfSoManyPlaneWaves([Values(1, 3)] int paths)
    {
        foreach (Matrix<Complex> H in Draws(ChannelModel.Sparse(paths), 40, 10))
            CreateMatrix.Dense(20, 20, (i, k) => H[i + k, 1]).Svd().S.Count(size => size.Magnitude > 1e-9).Should().Be(paths);
    }

    [TestCase("--rician -1", "--rician must be at least 0")]
    [TestCase("--paths 0", "--paths must be between 1 and 1000")]
    [TestCase("--paths 2 --rician 1", "--rician does not go with --paths")]
    [TestCase("--paths 2 --correlation 0.5", "--correlation does not go with --paths")]
    public void Simulate_WithBadChannels_SaysWhy(string flags, string message) =>
        StudyTool.Simulate($"{StudyTool.Small} {flags}").ShouldRefuse(message);

    [TestCase("--rician 3 --correlation 0.5", "rician(factor=3, antennas=0.5, users=0)")]
    [TestCase("--rician 0", "rayleigh")]
    [TestCase("--paths 2", "sparse(paths=2)")]
    public void Simulate_NamesTheModel(string flags, string name) =>
        StudyTool.Simulate($"{StudyTool.Small} {flags}").Output.Should().Contain(name);

    // Of antennas half a wavelength apart, for a uniform angle.
    private static double Clarke(int gap) => SpecialFunctions.BesselJ(0, Math.PI * gap);

    private static void ShouldCorrelate(Matrix<Complex>[] draws, Func<int, double> expected)
    {
        for (int gap = 0; gap < 4; gap++)
        {
            (Mean(draws, H => H[0, 1] * H[gap, 1].Conjugate()) - expected(gap)).Magnitude.Should().BeLessThan(0.035);
            Mean(draws, H => H[0, 0] * H[gap, 1].Conjugate()).Magnitude.Should().BeLessThan(0.035);
        }
    }

    private static Complex Mean(Matrix<Complex>[] draws, Func<Matrix<Complex>, Complex> value) =>
        draws.Aggregate(Complex.Zero, (sum, H) => sum + value(H)) / draws.Length;

    private static Matrix<Complex>[] Draws(ChannelModel model, int antennas, int count)
    {
        var link = new Link(antennas, 2) { Channels = model };
        return [.. Enumerable.Range(0, count).Select(trial => link.Draw(0, 1, trial).Problem.Channel)
            .Select(H => CreateMatrix.Dense(antennas, 2, (i, j) => new Complex(H.Row(i)[j], H.Row(antennas + i)[j])))];
    }
}
