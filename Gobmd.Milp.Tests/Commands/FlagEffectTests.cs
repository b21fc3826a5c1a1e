using Gobmd.Milp.Settings;
using Gobmd.Milp.Tests.Files;
using Gobmd.Milp.Tests.Studies;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp.Tests.Commands;

/// <summary>Flags reach the options that they stand for.</summary>
public class FlagEffectTests
{
    [TestCase("yes", "yes", "[2,2]")]
    [TestCase("yes", "no", "[3,2]")]
    [TestCase("no", "yes", "[2,3]")]
    [TestCase("no", "no", "[3,3]")]
    public void IndexAndHeader_TakeOffAColumnAndARow(string index, string header, string shape) =>
        Sample.Pipe("7,5,9\n4,8,6\n2,9,3\n"u8.ToArray(), "inspect", "-", "--json", "--index", index, "--header", header)
            .Output.Should().Contain($"\"shape\":{shape}");

    [Test]
    public void LlrClip_ClipsWhatADecoderGets([Values("tree", "map")] string name)
    {
        SettingValues values = new SettingValues(SimulationSettings.All)
            .Set("antennas", 16).Set("users", 2).Set("code", "ldpc:32,64").Set("detectors", name).Set("llr-clip", 1.5);
        IDetector detector = SimulationSettings.ReadStudy(values).Detectors[0];

        detector.DetectSoft(new Link(16, 2).Draw(20, 1, 0).Problem).Llr!.Max(Math.Abs).Should().BeApproximately(1.5, 0.01);
    }

    [Test]
    public void Limits_StopMap([Values("--node-limit 1", "--time-limit 0")] string limit)
    {
        Tool.Outcome run = StudyTool.Simulate($"--antennas 16 --users 8 --snr 0 --trials 5 --detectors map --json {limit}");

        (run.Status, (long)run.Records()[0]["limited"]!).Should().Be((3, 5));
    }
}
