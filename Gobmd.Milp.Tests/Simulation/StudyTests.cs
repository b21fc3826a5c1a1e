using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class StudyTests
{
    private static readonly long?[] ErrorTargets = [null, 1, 40];

    private static readonly Study Small =
        new(new Link(12, 3), [0, 10, 25], [new ExactDetector(), Detector.Zf, Detector.Gamp]) { Trials = 701, Seed = 9 };

    [Test]
    public void Run_CountsWhatAPlainLoopCounts()
    {
        var link = new Link(6, 3) { Modulation = Modulation.Qam16, ConverterBits = 2 };
        (long bits, long symbols, long vectors, long optimal) = (0, 0, 0, 0);
        for (int trial = 0; trial < 40; trial++)
        {
            (DetectionProblem problem, int[] sent) = link.Draw(15, 4, trial);
            int[] found = Detector.Zf.Detect(problem).Symbols;
            bits += sent.Zip(found, (a, b) => (a * b < 0 ? 1 : 0) + (Math.Abs(a) != Math.Abs(b) ? 1 : 0)).Sum();
            symbols += RealForm.ToComplex(sent).Zip(RealForm.ToComplex(found)).Count(pair => pair.First != pair.Second);
            vectors += found.SequenceEqual(sent) ? 0 : 1;
            optimal += found.SequenceEqual(Reference.Enumerate(problem).Symbols) ? 1 : 0;
        }

        StudyPoint point = new Study(link, [15], [Detector.Zf, new ExactDetector()]) { Trials = 40, Seed = 4 }.Run().Points[0];
        (point.Bits.Errors, point.Symbols.Errors, point.Vectors.Errors, point.ReachedOptimum)
            .Should().Be((bits, symbols, vectors, optimal));
        (point.Bits.Total, point.Symbols.Total, point.Vectors.Total, point.Compared).Should().Be((480, 120, 40, 40));
        optimal.Should().BeInRange(1, 39);
    }

    [Test]
    public void Run_OnAnyThreads_GivesTheSameCounts([ValueSource(nameof(ErrorTargets))] long? errors, [Values(2, 7)] int threads)
    {
        Study study = Small with { ErrorTarget = errors };
        Sums(study.Run(new() { Threads = threads })).Should().Equal(Sums(study.Run(new() { Threads = 1 })));
    }

    [Test]
    public void Merge_OfAllShards_GivesTheSameCounts([ValueSource(nameof(ErrorTargets))] long? errors, [Values(3, 37)] int count)
    {
        Study study = Small with { ErrorTarget = errors };
        IEnumerable<StudyResult> shards = Enumerable.Range(0, count).Reverse()
            .Select(index => StudyResult.FromJson(study.Run(new() { Shard = new(index, count) }).ToJson()));
        Sums(StudyResult.Merge(shards)).Should().Equal(Sums(study.Run()));
    }

    [Test]
    public void Merge_OfMoreShardsThanTrials_GivesTheSameCounts()
    {
        Study study = Small with { Trials = 2 };
        Sums(StudyResult.Merge(Enumerable.Range(0, 3).Select(index => study.Run(new() { Shard = new(index, 3) }))))
            .Should().Equal(Sums(study.Run()));
    }

    [Test]
    public void Run_CancelledAgainAndAgain_GivesTheSameCounts([Values(null, 40)] long? errors, [Values(1, 2)] int shards)
    {
        var options = new StudyOptions { Threads = 2, Shard = new(0, shards) };
        StudyResult? result = null;
        int runs = 0;
        for (; result is not { IsComplete: true }; runs++)
        {
            using var stop = new CancellationTokenSource();
            int calls = 0;
            Study study = WithSpoiler(() =>
            {
                if (Interlocked.Increment(ref calls) > 300 * (runs + 1))
                    stop.Cancel();
                return stop.IsCancellationRequested;
            });
            result = StudyResult.FromJson(study.Run(options with { Resume = result }, stop.Token).ToJson());
        }
        runs.Should().BeGreaterThan(1);
        Sums(result).Should().Equal(Sums(WithSpoiler(() => false).Run(options)));

        // Once cancelled, this detector answers wrongly, as a solver that is cut short may.
        Study WithSpoiler(Func<bool> isCancelled) => Small with
        {
            ErrorTarget = errors,
            Detectors = [new Custom(problem => isCancelled() ? [1, 1, 1, 1, 1, 1] : Detector.Zf.Detect(problem).Symbols)],
        };
    }

    [Test]
    public void Run_WithAnErrorTarget_StopsAtTheFirstCheckpointThatMeetsIt()
    {
        long[] checkpoints = [10, 12, 16, 20, 25, 32, 40, 50, 63, 80, 100, 120, 160, 200];
        Study one = Small with { SnrsDb = [0] };
        long expected =
            checkpoints.First(trials => (one with { Trials = trials }).Run().Points.All(point => point.Vectors.Errors >= 30));
        (Small with { ErrorTarget = 30 }).Run().Points.Where(point => point.Detector == "zf").Select(point => point.Trials)
            .Should().StartWith(expected).And.EndWith(701);
    }

    [Test]
    public void Run_WhenAnEngineHitsItsLimit_NeverTakesItForTheOptimum()
    {
        var study = new Study(new Link(16, 12), [0], [new ExactDetector { NodeLimit = 35 }, Detector.Zf]) { Trials = 50 };
        IReadOnlyList<StudyPoint> points = study.Run().Points;
        points[0].Limited.Should().BeInRange(1, 49);
        points.Should().OnlyContain(point => point.Compared == 50 - points[0].Limited);
    }

    [Test]
    public void Run_WithKnownUsers_CountsTheOthersOnly()
    {
        var study = new Study(new Link(2, 4) { KnownUsers = 3 }, [-60], [new ExactDetector()]) { Trials = 1000 };
        ErrorRate bits = study.Run().Points[0].Bits;
        bits.Total.Should().Be(2000);
        bits.Value.Should().BeApproximately(0.5, 0.05);
    }

    [Test]
    public void Run_WithPriorsAndNoSignal_ErrsAsThePriorsDo()
    {
        var study = new Study(new Link(2, 2) { PriorSigma = 2, Modulation = Modulation.Qam16 }, [-60], [new ExactDetector()]);
        // An LLR drawn from N(2, 4) has the wrong sign with probability Φ(−1).
        study.Run().Points[0].Bits.Value.Should().BeApproximately(0.1587, 0.016);
    }

    [Test]
    public void Run_WhenADetectorFails_SavesAndThrowsItsFault()
    {
        int calls = 0;
        StudyResult? saved = null;
        Study study =
            Small with { Detectors = [new Custom(problem => ++calls < 200 ? Detector.Zf.Detect(problem).Symbols : [0])] };
        study.Invoking(each => each.Run(new() { Threads = 1, Save = result => saved = result }))
            .Should().Throw<InvalidOperationException>().WithMessage("*custom did not return 6 amplitudes*");
        saved!.Points.Sum(point => point.Trials).Should().BeInRange(100, 199);
    }

    [Test]
    public void Run_ResumingOtherSettings_IsRefused()
    {
        StudyResult earlier = Small.Run(null, new CancellationToken(canceled: true));
        (Small with { Seed = 10 }).Invoking(study => study.Run(new() { Resume = earlier }))
            .Should().Throw<ArgumentException>().WithMessage("*`seed` is 9, not 10*");
        Small.Invoking(study => study.Run(new() { Resume = earlier, Shard = new(1, 2) }))
            .Should().Throw<ArgumentException>().WithMessage("*`shard` is 0/1, not 1/2*");
    }

    [Test]
    public void Run_OfALongStudy_ReportsTimeRemaining()
    {
        using var stop = new CancellationTokenSource();
        StudyProgress? seen = null;
        var progress = new Listener(report =>
        {
            if ((seen = report).Trials > 0)
                stop.Cancel();
        });
        (Small with { Trials = 1_000_000_000 }).Run(new() { Progress = progress }, stop.Token).IsComplete.Should().BeFalse();
        seen!.Fraction.Should().BeInRange(1e-12, 0.01);
        seen.Remaining.Should().BePositive();
    }

    internal static Counts[] Sums(StudyResult result) =>
    [
        .. from point in result.Counts
           from series in point.Detectors
           from counts in series.Checkpoints.Append(series.Shown)
           select counts with { Seconds = 0 },
    ];

    private sealed class Custom(Func<DetectionProblem, int[]> detect) : IDetector
    {
        public string Name => "custom";

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken) => new(detect(problem));
    }

    private sealed class Listener(Action<StudyProgress> listen) : IProgress<StudyProgress>
    {
        public void Report(StudyProgress value) => listen(value);
    }
}
