using Gobmd.Cli;
using Gobmd.Files.Studies;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Studies;

public class StudyNoteTests
{
    [Test]
    public void Run_Resumed_SaysThatTheCountsOfTheUsersCodeAreKept()
    {
        using var folder = new ScratchFolder();
        var study = new Study(new Link(8, 2), [0], [Detector.Zf, new ExactDetector(), new Own("old")]) { Trials = 10 };
        StudyFile.Run(study, folder.PathOf("run.json"));
        List<string> notes = [];

        Study grown = study with { Detectors = [.. study.Detectors, new Own("new")] };
        StudyFile.Run(grown, folder.PathOf("run.json"), tell: notes.Add);

        notes[0].Should().EndWith("10 trials. Its counts of old are kept, even if the code has changed.");
    }

    [Test]
    public void Simulate_SaveFailsOnAScreen_WarnsOnALineOfItsOwn()
    {
        using var folder = new ScratchFolder();
        using var interrupt = new CancellationTokenSource();
        DirectoryInfo share = Directory.CreateDirectory(folder.PathOf("share"));
        using var screen = new Screen(share, interrupt);
        var terminal = new Terminal(TextWriter.Null, screen, () => Stream.Null, IsInteractive: true, interrupt.Token);
        string[] endless = "simulate --antennas 8 --users 2 --snr 0 --detectors zf --trials 1000000000".Split(' ');

        Program.Run([.. endless, "--out", folder.PathOf("share/run.json")], terminal).Should().Be(3);

        screen.ToString().Should().MatchRegex(@"% done[^\r]*\r +\rWarning: ");
    }

    /// <summary>Once progress is drawn, takes the folder away until the warning, and ends the run.</summary>
    private sealed class Screen(DirectoryInfo share, CancellationTokenSource interrupt) : StringWriter
    {
        public override void Write(string? value)
        {
            base.Write(value);
            if (value!.Contains("% done", StringComparison.Ordinal) && !interrupt.IsCancellationRequested)
            {
                share.Delete(recursive: true);
                interrupt.Cancel();
            }
            if (value.StartsWith("Warning", StringComparison.Ordinal))
                share.Create();
        }
    }

    private sealed class Own(string name) : IDetector
    {
        public string Name => name;

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken) =>
            Detector.Zf.Detect(problem, cancellationToken);
    }
}
