using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class ChannelReuseTests
{
    private static readonly Link Rayleigh = new(4, 2);

    [Test]
    public void Warnings_OfASmallSet_SayHowManyChannelsWouldDo_AlsoFromTheFile()
    {
        StudyResult result = (OnSet(100) with { Trials = 1000 }).Run();
        result.Warnings.Should().ContainSingle().Which.Should().Match("*only 100 channels for 1,000 draws*Use 500 channels*");
        StudyResult.FromJson(result.ToJson()).Warnings.Should().Equal(result.Warnings);
    }

    [TestCase(500, 1000)]
    [TestCase(100, 20)]
    [TestCase(1, 1000)]
    public void Warnings_OfEnoughChannelsOrASingleOne_AreNone(int channels, int trials) =>
        (OnSet(channels) with { Trials = trials }).Run().Warnings.Should().BeEmpty();

    [Test]
    public void Warnings_OfAStudyThatStoppedEarly_GoByTheTrialsThatRan() =>
        (OnSet(100) with { Trials = 1_000_000, ErrorTarget = 10 }).Run().Warnings.Should().BeEmpty();

    [TestCase(1, 1)]
    [TestCase(40, 0)]
    public void Warnings_WithACode_CountEveryChannelOfACodeword(int blockLength, int warnings) =>
        (OnSet(100) with { Trials = 20, Code = new LdpcCode(40, 80), BlockLength = blockLength })
            .Run().Warnings.Should().HaveCount(warnings);

    private static Study OnSet(int channels)
    {
        var set = ChannelModel.FromSet(Enumerable.Range(0, channels).Select(trial => Rayleigh.Draw(0, 7, trial).Problem.Channel));
        return new(Rayleigh with { Channels = set }, [0], [Detector.Bmmse]);
    }
}
