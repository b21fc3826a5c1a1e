using System.Numerics;
using Gobmd.Milp.Tests.Studies;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Generation;

public sealed class SeededDrawTests
{
    // The counts are those of release 1.0.
    [TestCase("12 --users 4 --detectors zf,bmmse --correlation 0.7 --user-correlation 0.4 --estimation-error 0.05",
        new[] { 571, 224, 456, 173 })]
    [TestCase("8 --users 6 --detectors zf,bmmse --bits 8 --modulation 64qam", new[] { 4456, 1451, 3909, 1305 })]
    [TestCase("8 --users 2 --detectors zf,bmmse --bits 5 --modulation 64qam --dither 0.3", new[] { 899, 43, 892, 47 })]
    [TestCase("8 --users 3 --detectors zf,bmmse --thresholds -1,0.2,0.5 --modulation 16qam", new[] { 931, 274, 900, 255 })]
    [TestCase("4 --users 3 --detectors tree --prior-sigma 1 --known-users 1 --bits 2", new[] { 167, 5 })]
    public void Simulate_GivesTheReleasedCounts(string flags, int[] bitErrors) =>
        StudyTool.Simulate($"--antennas {flags} --snr 0,15 --trials 300 --json").Records()
            .Select(record => (int)record["bitErrors"]!).Should().Equal(bitErrors);

    [Test]
    public void FillGaussian_InBulk_DrawsWhatItDoesPairByPair([Values(6, 8, 10, 1000)] int count)
    {
        for (int trial = 0; trial < 50; trial++)
        {
            TrialRandom bulk = new(1, trial, 0), single = new(1, trial, 0);
            double[] atOnce = new double[count], inPairs = new double[count];
            bulk.FillGaussian(atOnce);
            for (int k = 0; k < count; k += 2)
                single.FillGaussian(inPairs.AsSpan(k, 2));
            atOnce.Should().Equal(inPairs);
            bulk.NextUniform().Should().Be(single.NextUniform());
        }
    }

    [Test]
    public void At_IsRememberedByALink_AndNotByItsCopies()
    {
        var link = new Link(8, 2) { Pilots = 4 };
        OperatingPoint point = link.At(0);
        link.At(0).Should().BeSameAs(point);
        (link with { Users = 3 }).Draw(0, 1, 0).Sent.Should().HaveCount(6);
        link.At(0).Should().BeSameAs(point);

        var unused = new Link(8, 2) { Pilots = 4 };
        (link, link.GetHashCode()).Should().Be((unused, unused.GetHashCode()));
    }

    [Test]
    public void DrawBlock_HoldsTheChannelAndRenewsTheNoise()
    {
        OperatingPoint point = new Link(32, 2) { Pilots = 4, Dither = 0.5 }.At(0);
        CoherenceBlock block = point.DrawBlock(1, 2, block: 3), again = point.DrawBlock(1, 2, block: 3);
        int[] sent = [1, -1, -1, 1];
        DetectionProblem first = block.Receive(sent), second = block.Receive(sent);
        second.Channel.Should().BeSameAs(first.Channel);
        second.Bins.Should().NotEqual(first.Bins);
        second.Dither.Should().NotEqual(first.Dither);
        again.Receive(sent).Bins.Should().Equal(first.Bins);
        point.DrawBlock(1, 2, block: 4).Receive(sent).Channel.Row(0)[0].Should().NotBe(first.Channel.Row(0)[0]);
        MlSolver.SolveMl(second, new MlOptions { Engine = MlEngine.Tree }).Symbols.Should().Equal(sent);
    }

    [Test]
    public void Links_CompareByValue()
    {
        Of(1, 0.5).Should().Be(Of(1, 0.5)).And.NotBe(Of(2, 0.5)).And.NotBe(Of(1, 0.6));
        Of(1, 0.5).GetHashCode().Should().Be(Of(1, 0.5).GetHashCode());
        new Link(1, 1) { Thresholds = [], Channels = ChannelModel.Rician(0) }.Should().Be(new Link(1, 1));

        static Link Of(double entry, double threshold) => new(1, 1)
        {
            Channels = ChannelModel.FromSet([Channel.From(new Complex[,] { { entry } })]),
            Thresholds = new List<double> { 0, threshold },
        };
    }
}
