using Gobmd.Signal.Detectors;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Bounds;

public sealed class SlowTrialTests
{
    [Test]
    public void ASlowTrial_ShowsThatItIsAlive_AndANodeLimitIsSuggestedOnce([Values] bool isMap)
    {
        IDetector detector = isMap ? new MapDetector() : new ExactDetector();
        List<StudyProgress> reports = Watch(detector);
        reports[^1].ToString().Should().Match($"0% done, 0 trials; {detector.Name} has spent * s on one trial at 20 dB");
        Setting.AsFlags(reports.Select(report => report.Advice).OfType<string>().Single()).Should().Contain("--node-limit");
    }

    [Test]
    public void ASlowTrial_ThatHasALimit_GetsNoAdvice() =>
        Watch(new ExactDetector { NodeLimit = long.MaxValue / 2 }).Should().OnlyContain(report => report.Advice == null);

    // Runs a trial that is far out of reach, until two reports have told of it.
    private static List<StudyProgress> Watch(IDetector detector)
    {
        using var listener = new Listener();
        var options = new StudyOptions { Threads = 1, Progress = listener, Patience = TimeSpan.Zero };
        new Study(new(100, 150), [20], [detector]).Run(options, listener.Stop.Token);
        return listener.Reports;
    }

    private sealed class Listener : IProgress<StudyProgress>, IDisposable
    {
        public CancellationTokenSource Stop { get; } = new(TimeSpan.FromMinutes(1));

        public List<StudyProgress> Reports { get; } = [];

        public void Report(StudyProgress value)
        {
            if (Stop.IsCancellationRequested)
                return;
            Reports.Add(value);
            if (Reports.Count(report => report.Slowest is not null) == 2)
                Stop.Cancel();
        }

        public void Dispose() => Stop.Dispose();
    }
}
