using Gobmd.Signal;

namespace Gobmd.Milp.Tests.Search;

/// <summary>An infinite prior on some bits of a symbol rules amplitudes out, whatever else the solve is asked for.</summary>
internal sealed class CertainBitTests
{
    private static readonly DetectionProblem Plain = DetectionProblem
        .OneBit(Channel.From(new[,] { { 1.0, 0.2 }, { -0.3, 1 }, { 0.5, 0.4 } }), [1.0, -1, -1], Noise.FromSigma(1))
        .WithModulation(Modulation.Qam16);

    // The first symbol is ±1.
    private static readonly double[] Prior = [0, (1 - 2 * Modulation.Qam16.Bit(1, 1)) * double.PositiveInfinity, 0, 0];

    [TestCase(0)]
    [TestCase(0.5)]
    public void SolveMl_ConstraintNeedsARuledOutAmplitude_IsInfeasible(double gap)
    {
        var options = new MlOptions { Constraints = [new([1, 1], lower: 6)], RelativeGap = gap };

        MlResult result = MlSolver.SolveMl(Plain.WithPrior(Prior), options);

        result.Status.Should().Be(MlStatus.Infeasible);
        result.Symbols.Should().BeEmpty();
        result.LowerBound.Should().Be(double.PositiveInfinity);
    }

    [Test]
    public void SolveMl_EveryRivalIsRuledOut_GivesInfiniteLlrs()
    {
        // Only (1, 3) and (3, 1) add up to 4.
        var options = new MlOptions { Constraints = [new([1, 1], 4, 4)], Soft = true };

        MlResult result = MlSolver.SolveMl(Plain.WithPrior(Prior), options);

        result.Status.Should().Be(MlStatus.Optimal);
        result.Symbols.Should().Equal(1, 3);
        result.Llr.Should().OnlyContain(llr => double.IsInfinity(llr));
    }

    [Test]
    public void SolveMl_StoppedAtARuledOutVector_ReturnsAnAllowedOne()
    {
        MlResult result = MlSolver.SolveMl(Plain.WithPrior(Prior), new MlOptions { Engine = MlEngine.Exhaustive, NodeLimit = 1 });

        result.Status.Should().Be(MlStatus.NodeLimit);
        result.Symbols.Should().Equal(-1, -3);
        result.Objective.Should().BeLessThan(100);
    }

    [Test]
    public void Problem_WhoseDitherCouldOutweighThePrior_IsRefusedInEitherOrder()
    {
        double[] dither = [1e12, 0, 0];

        FluentActions.Invoking(() => Plain.WithDither(dither).WithPrior(Prior)).Should().Throw<ArgumentException>()
            .WithMessage("*all bits of a symbol or none*");
        FluentActions.Invoking(() => Plain.WithPrior(Prior).WithDither(dither)).Should().Throw<ArgumentException>()
            .WithMessage("*all bits of a symbol or none*");
    }

    [Test]
    public void Problem_WhoseUnitEnergyCouldOutweighThePrior_IsRefusedInEitherOrder()
    {
        // At unit energy these points are 7e8 σ from the thresholds, so the two that the prior allows cost 2.5e17.
        DetectionProblem faint = DetectionProblem
            .OneBit(Channel.From(new[,] { { 1.0, 0 }, { 0, 1 } }), [-1.0, 1], Noise.FromSigma(1e-9))
            .WithModulation(Modulation.FromPoints([new(1e-6, 1e-6), new(1e-6, -1e-6), new(-1e-6, 1e-6), new(-1e-6, -1e-6)]));
        double[] prior = [double.PositiveInfinity, 0];

        MlSolver.SolveMl(faint.WithPrior(prior)).Symbols.Should().Equal(0);
        FluentActions.Invoking(() => faint.WithUnitEnergy().WithPrior(prior)).Should().Throw<ArgumentException>()
            .WithMessage("*all bits of a symbol or none*");
        FluentActions.Invoking(() => faint.WithPrior(prior).WithUnitEnergy()).Should().Throw<ArgumentException>()
            .WithMessage("*all bits of a symbol or none*");
    }
}
