using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Simulation;

/// <summary>
/// Bit error rates at 0, 5, 10, 15 and 20 dB with their standard errors. ML and ZF come from a separate implementation, and
/// HOTML from its authors' code.
/// </summary>
public sealed class ReferenceRateTests
{
    [TestCase("tree", 18, 4, 10_000, new[] { 0.0823, 0.0190, 2.78e-3, 5.0e-4, 1.3e-4 }, new[] { 3e-4, 2e-4, 6e-5, 3e-5, 1e-5 })]
    [TestCase("hotml", 18, 4, 800, new[] { 0.085, 0.019, 3.1e-3, 7e-4, 4e-4 }, new[] { 3e-3, 1e-3, 5e-4, 2e-4, 2e-4 })]
    [TestCase("zf", 18, 4, 10_000, new[] { 0.0936, 0.0315, 0.0126, 8.0e-3, 6.66e-3 }, new[] { 3e-4, 2e-4, 1e-4, 1e-4, 9e-5 })]
    [TestCase("tree", 64, 16, 2000, new[] { 0.102, 0.0256, 2.80e-3, 1.8e-4, 1.4e-5 }, new[] { 4e-4, 2e-4, 8e-5, 2e-5, 5e-6 })]
    [TestCase("hotml", 64, 16, 400, new[] { 0.100, 0.025, 3.5e-3, 2e-4 }, new[] { 3e-3, 1e-3, 5e-4, 1e-4 })]
    [TestCase("zf", 64, 16, 2000, new[] { 0.116, 0.0461, 0.0205, 0.0137, 0.0119 }, new[] { 4e-4, 3e-4, 2e-4, 2e-4, 1e-4 })]
    public void BitErrorRate_IsWithinFourStandardErrors(
        string name, int antennas, int users, int trials, double[] rates, double[] errors)
    {
        IDetector detector = new[] { new ExactDetector(), Detector.Hotml(), Detector.Zf }.Single(each => each.Name == name);
        double[] snrs = [.. rates.Select((_, index) => 5.0 * index)];
        StudyResult result = new Study(new Link(antennas, users), snrs, [detector]) { Trials = trials, Seed = 2 }.Run();

        foreach ((StudyPoint point, double rate, double error) in result.Points.Zip(rates, errors))
        {
            double allowed = 4 * double.Hypot(error, point.Bits.StandardError);
            if (point.Bits.Errors == 0)
                point.Bits.Upper.Should().BeGreaterThan(rate);
            else
                point.Bits.Value.Should().BeApproximately(rate, allowed, $"at {point.SnrDb} dB");
        }
    }
}
