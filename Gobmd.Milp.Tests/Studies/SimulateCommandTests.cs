using System.Diagnostics;
using System.Text.Json.Nodes;
using Gobmd.Files.Studies;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;
using static Gobmd.Milp.Tests.Studies.StudyTool;

namespace Gobmd.Milp.Tests.Studies;

public sealed class SimulateCommandTests
{
    private const string FixtureFlags = "--antennas 6 --users 2 --modulation 16qam --bits 2 --dither 0.3 --correlation 0.5 "
        + "--estimation-error 0.01 --snr 5,25 --detectors tree,zf --trials 400 --errors 20 --seed 3 --shard 1/2 --json";

    [Test]
    public void Simulate_PrintsTheConventionsAndBoundsAPointWithoutErrors()
    {
        Tool.Outcome outcome = Simulate("--antennas 50 --users 1 --snr 20 --trials 100");
        outcome.Status.Should().Be(0);
        outcome.Output
            .Should().ContainAll("N = 100", "K = 2", "E|Hx|^2 / E|v|^2", "sigma = 0.1 ", "N0 = 0.02", "< 3.6e-2", "100.00%");
    }

    [Test]
    public void Simulate_WithJsonAndCsv_GivesTheSameRecordsInBoth()
    {
        using var folder = new ScratchFolder();
        JsonObject[] records = Simulate(Small, "--json", "--csv", folder.PathOf("rates.csv")).Records();
        records.Select(record => $"{record["detector"]} {record["snrDb"]} {record["trials"]} {record["bits"]}")
            .Should().Equal("tree 0 300 1200", "tree 10 300 1200", "zf 0 300 1200", "zf 10 300 1200");
        ((double)records[0]["ber"]!).Should().Be((double)records[0]["bitErrors"]! / 1200);

        string[] csv = File.ReadAllLines(folder.PathOf("rates.csv"));
        csv[0].Split(',').Should().Equal(records[0].Select(entry => entry.Key));
        csv.Skip(1).Should().Equal(records.Select(record => string.Join(",", record.Select(entry => entry.Value))));
    }

    [Test]
    public void Simulate_WhenTrialsHitALimit_SaysTheyAreNotMl()
    {
        Tool.Outcome outcome = Simulate("--antennas 16 --users 12 --snr 0 --trials 20 --node-limit 1");
        outcome.Status.Should().Be(3);
        outcome.Output.Should().Contain("not ML: 20 hit a limit").And.NotContain("100.00%");
        outcome.Error.Should().Contain("tree hit a limit in 20 trials");
    }

    [Test]
    public void Simulate_KilledAndRunAgain_GivesTheSameCounts()
    {
        const string Flags = "--antennas 32 --users 8 --snr 0,10 --trials 20000 --json";
        using var folder = new ScratchFolder();
        string path = folder.PathOf("run.json"), tool = Path.Combine(AppContext.BaseDirectory, "gobmd.dll");
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(host, [tool, "simulate", .. Flags.Split(' '), "--threads", "1", "--out", path])
        {
            RedirectStandardError = true,
        };
        using (Process process = Process.Start(start)!)
        {
            while (!process.WaitForExit(5) && !(File.Exists(path) && StudyFile.Read(path).Points[0].Trials > 0))
                continue;
            process.Kill();
            process.WaitForExit();
        }
        StudyFile.Read(path).Points[0].Trials.Should().BeInRange(1, 19_999);

        Tool.Outcome resumed = Simulate(Flags, "--out", path);
        resumed.Error.Should().Contain("Resuming");
        resumed.Counts().Should().Equal(Simulate(Flags).Counts());
    }

    [Test]
    public void Simulate_Interrupted_LeavesAFileThatResumes()
    {
        using var folder = new ScratchFolder();
        string[] command = ["simulate", .. Small.Split(' '), "--json", "--out", folder.PathOf("run.json")];
        Tool.Outcome interrupted = Tool.Run(command, "", new CancellationToken(canceled: true));
        interrupted.Status.Should().Be(3);
        interrupted.Error.Should().Contain("The same command resumes");
        Tool.Run(command).Counts().Should().Equal(Simulate(Small, "--json").Counts());
    }

    [Test]
    public void Simulate_OnAVersion1File_ResumesIt()
    {
        using var folder = new ScratchFolder();
        string path = folder.Write("run.json", File.ReadAllText(Tool.Fixture("Studies/version-1.json")));
        StudyResult stored = StudyFile.Read(path);
        (stored.IsComplete, stored.Shard, stored.Points[^1].Trials).Should().Be((false, new Shard(1, 2), 16));
        Simulate(FixtureFlags, "--out", path).Counts().Should().Equal(Simulate(FixtureFlags).Counts());
    }

    [TestCase("--seed 2", "seed is 1, not 2")]
    [TestCase("--bits 2", "bits is 1, not 2")]
    [TestCase("--dither 0.5", "dither is 0, not 0.5")]
    [TestCase("--correlation 0.5", "channel model is rayleigh, not*correlated")]
    [TestCase("--node-limit 5", "nodeLimit=5")]
    [TestCase("--shard 0/2", "shard is 0/1, not 0/2")]
    public void Simulate_OnAFileOfOtherSettings_LeavesItAlone(string change, string message)
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("run.json");
        Simulate(Small, "--out", path);
        string before = File.ReadAllText(path);
        Simulate($"{Small} {change}", "--out", path).ShouldRefuse(message);
        File.ReadAllText(path).Should().Be(before);
    }

    [TestCase("\"version\": 1", "\"version\": 4", "version 4")]
    [TestCase("gobmd-study", "notes", "not a study's result file")]
    [TestCase("\"points\": [", "\"points\": [[", "not JSON")]
    [TestCase("\"seed\"", "\"sead\"", "damaged*settings")]
    [TestCase("\"limited\": 0", "\"limited\": -1", "no run can give its counts at 5 dB")]
    [TestCase("\"checkpoints\": [", "\"checkpoints\": [null, ", "no run can give")]
    [TestCase("\"snrDb\": 5", "\"snrDb\": 6", "not those of its settings")]
    public void Simulate_OnADamagedFile_LeavesItAlone(string from, string to, string message)
    {
        using var folder = new ScratchFolder();
        string damaged = File.ReadAllText(Tool.Fixture("Studies/version-1.json")).Replace(from, to, StringComparison.Ordinal);
        Simulate(FixtureFlags, "--out", folder.Write("run.json", damaged)).ShouldRefuse($"run.json*{message}");
        File.ReadAllText(folder.PathOf("run.json")).Should().Be(damaged);
    }

    [Test]
    public void Simulate_OnAUsersChannels_DoesNotDependOnTheirScale()
    {
        using var folder = new ScratchFolder();
        JsonObject weak = Run("e-5"), strong = Run("e3");
        // The first user's entries have a mean square of 7.5, and a QPSK symbol an energy of 2.
        ((double)weak["N0"]!).Should().BeApproximately(15e-10, 1e-20);
        ((long)weak["bitErrors"]!).Should().BePositive().And.Be((long)strong["bitErrors"]!);

        JsonObject Run(string scale)
        {
            string text = """{"H": {"re": [[1#, 9#], [2#, 9#]], "im": [[3#, 9#], [1#, 9#]]}}""".Replace(
                "#", scale, StringComparison.Ordinal);
            return Simulate("--users 1 --snr 0 --json", "--channel", folder.Write("H.json", text)).Records()[0];
        }
    }

    [TestCase("--users 2", "--antennas and --users")]
    [TestCase("--antennas many --users 2", "--antennas takes a whole number, not 'many'")]
    [TestCase("--antennas 4 --users 2 --dither 0,5", "--dither takes a number")]
    [TestCase("--antennas 0 --users 2", "at least one antenna")]
    [TestCase("--antennas 4 --users 2 --detectors tree,mmse", "no detector 'mmse'*bmmse")]
    [TestCase("--antennas 4 --users 2 --detectors zf,ZF", "zf is listed twice")]
    [TestCase("--antennas 4 --users 2 --detectors hotml --modulation 16qam", "hotml does not support 16qam")]
    [TestCase("--antennas 4 --users 2 --modulation 32qam", "no modulation '32qam'")]
    [TestCase("--antennas 4 --users 2 --bits 9", "--bits must be between 1 and 8")]
    [TestCase("--antennas 4 --users 2 --dither -1", "dither must be")]
    [TestCase("--antennas 4 --users 2 --dither NaN", "dither must be")]
    [TestCase("--antennas 4 --users 2 --thresholds 1,0", "must rise")]
    [TestCase("--antennas 4 --users 2 --correlation 1", "below 1")]
    [TestCase("--antennas 4 --users 2 --snr 0:-5:20", "never reaches its end")]
    [TestCase("--antennas 4 --users 2 --snr 0:1e-9:20", "more than 1000 points")]
    [TestCase("--antennas 4 --users 2 --snr ten", "--snr holds 'ten'")]
    [TestCase("--antennas 4 --users 2 --snr 300", "between -200 and 200")]
    [TestCase("--antennas 4 --users 2 --trials 0", "--trials must be")]
    [TestCase("--antennas 4 --users 2 --trials 1.5", "whole number")]
    [TestCase("--antennas 4 --users 2 --shard 3/3", "no shard 3/3")]
    [TestCase("--antennas 4 --users 2 --threads 0", "threads")]
    [TestCase("--antennas 4 --users 2 --out no-such-folder/run.json", "folder does not exist")]
    [TestCase("--antennas 4 --users 2 --out same --csv same", "would overwrite")]
    public void Simulate_WithBadFlags_RefusesBeforeItStarts(string flags, string message) =>
        Simulate(flags).ShouldRefuse(message);

    [TestCase("0:5:20", new double[] { 0, 5, 10, 15, 20 })]
    [TestCase("0:0.1:0.3,7", new[] { 0, 0.1, 0.2, 0.3, 7 })]
    [TestCase("[-2:0 9]", new double[] { -2, -1, 0, 9 })]
    [TestCase("10:-4:0", new double[] { 10, 6, 2 })]
    public void ParseNumbers_ReadsMatlabRanges(string text, double[] numbers) =>
        SettingValues.ParseNumbers("snr", text).Should().Equal(numbers);

    [Test]
    public void ParseNumbers_ThroughZero_GivesNoNegativeZero() =>
        double.IsNegative(SettingValues.ParseNumbers("snr", "-5:2.5:5")[2]).Should().BeFalse();
}
