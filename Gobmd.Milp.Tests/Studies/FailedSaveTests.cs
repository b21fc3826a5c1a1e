using System.Text.RegularExpressions;
using Gobmd.Files.Studies;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Studies;

public class FailedSaveTests
{
    private static readonly Study Small = new(new Link(8, 2), [0], [Detector.Zf]) { Trials = 50 };

    [Test]
    public void Save_FailsForAWhile_WarnsOnceAndCatchesUp()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("share/run.json");
        List<string> warnings = [];
        var saver = new StudySaver(path, folder.PathOf(""), null, warnings.Add);
        StudyResult start = Small.Run(cancellationToken: new CancellationToken(canceled: true)), end = Small.Run();

        saver.Save(start);
        saver.Save(start);
        saver.Save(end);
        Directory.CreateDirectory(folder.PathOf("share"));
        saver.Finish();

        warnings.Should().ContainSingle().Which.Should().Match("Warning: *run.json was not saved*folder does not exist*");
        StudyFile.Read(path).Points[0].Trials.Should().Be(50);
    }

    [Test]
    public void Run_FolderGoesAway_KeepsTheCountsInTheTemporaryFolder()
    {
        using var folder = new ScratchFolder();
        DirectoryInfo share = Directory.CreateDirectory(folder.PathOf("share"));
        var options = new StudyOptions { Started = _ => share.Delete(recursive: true) };

        string message = FluentActions.Invoking(() => StudyFile.Run(Small, folder.PathOf("share/run.json"), options))
            .Should().Throw<IOException>().Which.Message;

        File.Move(Regex.Match(message, @"counts are in (.*?\.json)").Groups[1].Value, folder.PathOf("run.json"));
        StudyFile.Read(folder.PathOf("run.json")).Points[0].Trials.Should().Be(50);
    }

    [Test]
    public void Finish_NoFolderTakesAFile_PutsTheCountsInTheMessage()
    {
        using var folder = new ScratchFolder();
        var saver = new StudySaver(folder.PathOf("gone/run.json"), folder.PathOf("gone"), null, null);
        StudyResult result = Small.Run();
        saver.Save(result);

        string message = saver.Invoking(each => each.Finish()).Should().Throw<IOException>().Which.Message;

        StudyResult.FromJson(message.Split('\n')[^1]).ToJson().Should().Be(result.ToJson());
    }

    [Test]
    public void Run_WhileAReaderHoldsTheFile_SavesIt()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("run.json");
        StudyFile.Run(Small with { Trials = 10 }, path);

        using (new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete))
            StudyFile.Run(Small, path);

        StudyFile.Read(path).Points[0].Trials.Should().Be(50);
        Directory.GetFiles(folder.PathOf("")).Should().ContainSingle();
    }

    [Test]
    [Platform("Win")]
    public void Simulate_FinishedStudyInALockedFile_ShowsItAndLeavesNoCopy()
    {
        using var folder = new ScratchFolder();
        string[] flags = ["--json", "--out", folder.PathOf("run.json")];
        string[] counts = StudyTool.Simulate(StudyTool.Small, flags).Counts();
        using FileStream reader = File.OpenRead(folder.PathOf("run.json"));

        StudyTool.Simulate(StudyTool.Small, flags).Counts().Should().Equal(counts);

        Directory.GetFiles(folder.PathOf("")).Should().ContainSingle();
    }

    [Test]
    [Platform("Win")]
    public void Simulate_WhileAProgramLocksTheFile_WarnsAndKeepsTheCountsBesideIt()
    {
        using var folder = new ScratchFolder();
        string path = folder.PathOf("run.json");
        const string Flags = "--antennas 8 --users 2 --snr 0 --detectors zf";
        StudyTool.Simulate(Flags, "--trials", "10", "--out", path);
        using FileStream reader = File.OpenRead(path);

        Tool.Outcome outcome = StudyTool.Simulate(Flags, "--trials", "50", "--out", path);

        outcome.Status.Should().Be(2);
        outcome.Error.Should().Match("*Warning:*Another program has it open*run.new-1.json*");
        StudyFile.Read(path).Points[0].Trials.Should().Be(10);
        StudyFile.Read(folder.PathOf("run.new-1.json")).Points[0].Trials.Should().Be(50);
        Directory.GetFiles(folder.PathOf("")).Should().HaveCount(2);
    }
}
