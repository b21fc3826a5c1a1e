using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Detectors;

public sealed class SoftDetectorTests
{
    private static readonly IDetector[] Soft = [Detector.Bmmse, Detector.Bep, Detector.Gamp];

    [Test]
    public void GivesLlr_IsTrueOfThoseThatHaveThem()
    {
        DetectionProblem problem = new Link(4, 2).Draw(5, 1, 0).Problem;
        IDetector[] hard = [Detector.Mrc, Detector.Zf, Detector.Bzf, Detector.Nml, Detector.Nml2(), Detector.Hotml()];
        hard.Should().OnlyContain(detector => !detector.GivesLlr && detector.DetectSoft(problem, default).Llr == null);
        foreach (IDetector detector in Soft)
        {
            detector.GivesLlr.Should().BeTrue();
            detector.DetectSoft(problem).Symbols.Should().Equal(detector.Detect(problem).Symbols);
        }
    }

    // Many antennas to a user make each detector's Gaussian approximations good ones.
    [TestCase("bmmse", 2, 1, 0, -8)]
    [TestCase("bmmse", 4, 8, 0, -3)]
    [TestCase("bep", 4, 3, 0.5, -3)]
    [TestCase("gamp", 2, 1, 0, -3)]
    [TestCase("gamp", 4, 1, 1, 3)]
    [TestCase("gamp", 4, 2, 0, -3)]
    [TestCase("gamp", 4, 8, 0, -3)]
    public void Llrs_ApproachTheSumOverAllVectors(string name, int levels, int bits, double dither, double snrDb)
    {
        var link = new Link(24, 2) { Modulation = Modulation.FromLevels(levels), ConverterBits = bits, Dither = dither };
        double error = 0, size = 0;
        for (int trial = 0; trial < 20; trial++)
        {
            DetectionProblem problem = link.Draw(snrDb, 2, trial).Problem;
            (int[] X, double P)[] all =
                [.. Reference.AllVectors(4, levels).Select(x => (x, Math.Exp(-Reference.Objective(problem, x))))];
            double[] found = Soft.Single(each => each.Name == name).DetectSoft(problem).Llr!;
            for (int bit = 0, width = link.Modulation.BitsPerDimension; bit < problem.BitCount; bit++)
            {
                var sides = all.ToLookup(each => Reference.Bit(problem, each.X[bit / width], bit % width), each => each.P);
                double exact = Math.Log(sides[false].Sum() / sides[true].Sum());
                (error, size) = (error + Math.Abs(found[bit] - exact), size + Math.Abs(exact));
            }
        }
        (error / size).Should().BeLessThan(0.15);
    }

    [Test]
    public void Llrs_OnAnyLink_AreFinite([Values(-200, 0, 60, 200)] double snrDb)
    {
        Link[] links =
        [
            new(2, 5), new(1, 1) { ConverterBits = 8 }, new(3, 6) { Modulation = Modulation.Qam64, ConverterBits = 8 },
            new(6, 2) { Modulation = Modulation.Qam16, Dither = 1000 }, new(6, 2) { Thresholds = [50] },
            new(6, 4) { Modulation = Modulation.Qam16, ConverterBits = 4, Channels = ChannelModel.Correlated(0.99999, 0.99999) },
        ];
        foreach (Link link in links)
        {
            foreach (DetectionProblem problem in Enumerable.Range(0, 20).Select(trial => link.Draw(snrDb, 1, trial).Problem))
            {
                foreach (IDetector detector in Soft)
                {
                    detector.DetectSoft(problem).Llr!.Count(double.IsFinite)
                        .Should().Be(problem.BitCount, $"{detector.Name} is given {link}");
                }
            }
        }
    }

    [TestCase(4, 1, 64, 4, 20)]
    [TestCase(4, 3, 32, 8, 10)]
    [TestCase(8, 4, 32, 8, 20)]
    public void Gamp_OnQam_IsNearTheOptimum(int levels, int bits, int antennas, int users, double snrDb)
    {
        var link = new Link(antennas, users) { Modulation = Modulation.FromLevels(levels), ConverterBits = bits };
        StudyResult result = new Study(link, [snrDb], [new ExactDetector(), Detector.Gamp, Detector.Bzf]) { Trials = 300 }.Run();
        long[] errors = [.. result.Points.Select(point => point.Bits.Errors)];
        errors[1].Should().BeLessThan(errors[0] + (errors[2] - errors[0]) / 3, "it closes most of the gap that bzf leaves");
    }
}
