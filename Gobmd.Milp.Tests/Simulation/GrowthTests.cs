using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using static Gobmd.Milp.Tests.Simulation.StudyTests;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class GrowthTests
{
    private static readonly IDetector Tree = new ExactDetector();
    private static readonly Study Full =
        new(new Link(8, 3), [0, 8, 20], [Detector.Zf, Tree, Detector.Bmmse]) { Trials = 333, Seed = 5 };

    [Test]
    public void Run_GrownInRandomStepsWithInterruptions_GivesTheCountsOfAFreshRun([Range(1, 24)] int seed)
    {
        var random = new Random(seed);
        var limited = new ExactDetector(MlEngine.Exhaustive) { NodeLimit = 0 };
        IDetector[] detectors = [Tree, Detector.Zf, Detector.Bmmse, new BatchOf(Detector.Gamp), limited];
        double[] snrs = [.. Full.SnrsDb];
        random.Shuffle(detectors);
        random.Shuffle(snrs);
        long? errors = random.Next(3) == 0 ? null : random.Next(1, 30);
        var options = new StudyOptions { Threads = 2, BatchSize = random.Next(1, 50), Shard = new(0, random.Next(1, 4)) };
        (int known, int points, long trials) = (1, 1, random.Next(1, 60));
        StudyResult? result = null;
        Study study = Full;
        for (int step = 0; step < 5; step++)
        {
            study = Full with
            {
                Detectors = [.. detectors[..known].OrderBy(_ => random.Next())],
                SnrsDb = [.. snrs[..points].OrderBy(_ => random.Next())],
                Trials = trials,
                ErrorTarget = errors,
            };
            using var stop = new CancellationTokenSource();
            int calls = 0, patience = step < 4 && random.Next(2) == 0 ? random.Next(200) : int.MaxValue;
            Study watched = Watched(study, _ =>
            {
                if (Interlocked.Increment(ref calls) > patience)
                    stop.Cancel();
            });
            result = StudyResult.FromJson(watched.Run(options with { Resume = result }, stop.Token).ToJson());
            (known, points) = (Math.Min(5, known + random.Next(3)), Math.Min(3, points + random.Next(2)));
            trials += random.Next(2) * random.Next(100);
        }
        result!.IsComplete.Should().BeTrue();
        Sums(result).Should().Equal(Sums(study.Run(options)));
    }

    [Test]
    public void Run_Grown_ComputesOnlyWhatIsMissing()
    {
        StudyResult earlier = (Full with { SnrsDb = [8], Trials = 100, Detectors = [Tree, Detector.Zf] }).Run();
        var calls = new List<string>();
        Watched(Full with { SnrsDb = [0, 8], Trials = 120 }, calls.Add).Run(new() { Resume = earlier, Threads = 1 });
        // Each has one call to warm up, and tree shows bmmse the optimum of the first hundred trials.
        calls.CountBy(name => name).ToDictionary().Should()
            .Equal(new Dictionary<string, int> { ["zf"] = 141, ["bmmse"] = 241, ["tree"] = 241 });
    }

    [Test]
    public void Run_InterruptedWhileItComparesAgain_StillShowsTheEarlierRates()
    {
        StudyResult earlier = (Full with { Detectors = [Detector.Zf] }).Run();
        StudyResult stopped = StudyResult.FromJson(Full.Run(new() { Resume = earlier }, new(canceled: true)).ToJson());
        stopped.Points.Take(3).Select(point => point.Bits.Errors).Should().Equal(earlier.Points.Select(each => each.Bits.Errors));
        stopped.IsComplete.Should().BeFalse();
    }

    [Test]
    public void Merge_OfGrownShards_GivesTheCountsOfAFreshRun([Values(null, 12)] long? errors)
    {
        Study full = Full with { ErrorTarget = errors }, small = full with { SnrsDb = [8], Trials = 45, Detectors = [Tree] };
        IEnumerable<StudyResult> shards = Enumerable.Range(0, 3).Select(index => new StudyOptions { Shard = new(index, 3) })
            .Select(options => full.Run(options with { Resume = small.Run(options) }));
        Sums(StudyResult.Merge(shards)).Should().Equal(Sums(full.Run()));
    }

    [Test]
    public void Merge_OfOtherSnrs_GivesTheCountsOfAFreshRun([Values(null, 12)] long? errors)
    {
        Study full = Full with { ErrorTarget = errors }, outer = full with { SnrsDb = [20, 0] };
        StudyResult inner = (full with { SnrsDb = [8, 0] }).Run(), merged = StudyResult.Merge(
            [outer.Run(new() { Shard = new(1, 2) }), inner, outer.Run(new() { Shard = new(0, 2) })]);
        Sums(merged).Should().Equal(Sums(full.Run()));
        merged.Warnings.Should().BeEmpty();
    }

    [Test]
    public void Merge_OfOtherDetectors_KeepsTheirRatesAndGrowsIntoAFreshRun([Values(null, 12)] long? errors)
    {
        Study full = Full with { ErrorTarget = errors };
        StudyResult[] parts =
        [
            (full with { Detectors = [Detector.Zf] }).Run(),
            (full with { Detectors = [Tree, Detector.Bmmse], SnrsDb = [0, 8] }).Run(),
        ];
        StudyResult merged = StudyResult.Merge([StudyResult.FromJson(StudyResult.Merge(parts).ToJson())]);
        merged.Points.Where(point => point.Trials > 0).Select(Summary)
            .Should().Equal(parts.SelectMany(part => part.Points).Select(Summary));
        merged.Warnings.Should().ContainSingle().Which.Should().Contain("not held against the optimum");
        StudyResult grown = full.Run(new() { Resume = merged });
        Sums(grown).Should().Equal(Sums(full.Run()));
        grown.Warnings.Should().BeEmpty();

        static string Summary(StudyPoint point) => $"{point.Detector} {point.SnrDb} {point.Trials} {point.Bits.Errors}";
    }

    [Test]
    public void Merge_OfTwoDetectorsUnderOneName_IsRefused()
    {
        StudyResult first = (Full with { Detectors = [new BatchOf(Detector.Zf) { Name = "mine" }] }).Run();
        StudyResult second = (Full with { Detectors = [new BatchOf(Detector.Gamp) { Name = "mine" }, Tree] }).Run();
        FluentActions.Invoking(() => StudyResult.Merge([first, second]))
            .Should().Throw<ArgumentException>().WithMessage("*other counts of mine at 0 dB*");
    }

    [Test]
    public void EstimationMse_IsThatOfTheDraws_AndTheSameAfterShardsAndGrowth()
    {
        var link = new Link(16, 4) { Pilots = 20 };
        Study study = Full with { Link = link, SnrsDb = [6.02], Detectors = [Detector.Zf] };
        StudyResult merged = StudyResult.Merge(Enumerable.Range(0, 3).Select(i => study.Run(new() { Shard = new(i, 3) })));
        study = study with { Trials = 1000, Detectors = [Detector.Bmmse, Detector.Zf] };
        double[] grown =
            [.. study.Run(new() { Resume = merged }).Points.Select(point => (double)point.ToRow()["estimationMse"]!)];
        grown.Should().AllBeEquivalentTo(study.Run(new() { Threads = 1 }).Points[0].EstimationMse);
        // The closed-form error of the Bussgang linear MMSE estimate on this link.
        (10 * Math.Log10(grown[0])).Should().BeApproximately(-7.25, 0.06);
    }

    [Test]
    public void Progress_AtAPointWithoutErrors_GivesTheTimeOfAllItsTrials()
    {
        var rule = new StopRule(StudySettings.Of(Full with { Trials = 72_001_000, ErrorTarget = 100 }), Shard.Whole);
        var point = new PointCounts(30, 1, [new(Counts.Zero with { Trials = 1000 }, [])]);
        // A trial takes a millisecond. A first error now would put the end at the checkpoint of 250,000 trials.
        StudyProgress progress = StudyProgress.Estimate([(point, 1000, 1)], rule, elapsed: 1);
        progress.Remaining!.Value.TotalHours.Should().BeApproximately(20, 0.001);
        progress.ToString().Should().Be("0% done, 1,000 trials, 4 min to 20.0 h remaining (no errors yet at 30 dB)");
    }

    internal static Study Watched(Study study, Action<string> onCall) =>
        study with { Detectors = [.. study.Detectors.Select(each => each is BatchOf ? each : new Watcher(each, onCall))] };

    private sealed class Watcher(IDetector inner, Action<string> onCall) : IDetector
    {
        public string Name => inner.Name;

        public string Settings => inner.Settings;

        public bool IsExact => inner.IsExact;

        public bool GivesLlr => inner.GivesLlr;

        public Detection DetectSoft(DetectionProblem problem, CancellationToken cancellationToken)
        {
            onCall(Name);
            return inner.DetectSoft(problem, cancellationToken);
        }

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
        {
            onCall(Name);
            return inner.Detect(problem, cancellationToken);
        }
    }
}
