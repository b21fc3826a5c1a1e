using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using MathNet.Numerics.LinearAlgebra;
using static Gobmd.Milp.Tests.Simulation.StudyTests;

namespace Gobmd.Milp.Tests.Bounds;

public sealed class MlRangeTests
{
    private const int Trials = 40;

    private static readonly Dictionary<string, (Link Link, double SnrDb)> Links = new()
    {
        ["plain"] = (new(6, 4), 6),
        ["16-QAM"] = (new(3, 2) { Modulation = Modulation.Qam16, ConverterBits = 2, Dither = 0.3 }, 12),
        ["priors and known users"] = (new(5, 5) { PriorSigma = 1, KnownUsers = 1 }, 4),
        ["pilots"] = (new(6, 4) { Pilots = 8 }, 10),
        ["f below any double"] = (new(3, 3), 80),
    };

    private static IEnumerable<string> LinkNames => Links.Keys;

    [Test]
    public void UnderANodeLimit_ATrialCountsOnlyIfEnumerationErrs([ValueSource(nameof(LinkNames))] string name)
    {
        (Link link, double snrDb) = Links[name];
        bool[] mlErrs = [.. Draws(name).Select(drawn => IsBeaten(drawn, LogReference.Least(drawn.Problem)))];
        ExactDetector[] engines =
        [
            new() { NodeLimit = 0 }, new() { NodeLimit = 2 }, new() { NodeLimit = 8 },
            new(MlEngine.Exhaustive) { NodeLimit = 0 }, new(MlEngine.Scip) { NodeLimit = 1 },
        ];
        long unprovenCounted = 0;
        foreach (ExactDetector engine in engines)
        {
            foreach ((int trial, StudyPoint point) in EachTrial(link, snrDb, engine).Index())
            {
                long counted = point.MlVectorsAtLeast!.Errors;
                counted.Should().BeLessThanOrEqualTo(mlErrs[trial] ? 1 : 0, $"{engine.Name}, {engine.Settings}, trial {trial}");
                if (point.Limited == 0)
                    counted.Should().Be(point.Vectors.Errors);
                unprovenCounted += counted * point.Limited;
            }
        }
        unprovenCounted.Should().BePositive();
    }

    [Test]
    public void AnUnprovenAnswer_CountsJustIfItBeatsWhatWasSent([ValueSource(nameof(LinkNames))] string name)
    {
        // Every other trial gets the optimum, and the others a poor point.
        var guesser = new Unproven(problem => problem.Bins[0] == 0
            ? new ExactDetector().Detect(problem).Symbols
            : [.. Enumerable.Range(0, problem.SymbolCount).Select(j => problem.IsFixed(j) ? problem.FixedSymbols[j] : 1)]);
        bool[] beaten =
        [
            .. Draws(name).Select(
                drawn => IsBeaten(drawn, LogReference.LogObjective(drawn.Problem, guesser.Detect(drawn.Problem).Symbols))),
        ];
        StudyPoint[] points = EachTrial(Links[name].Link, Links[name].SnrDb, guesser);
        points.Select(point => point.MlVectorsAtLeast!.Errors == 1).Should().Equal(beaten);
        beaten.Count(each => each).Should().BeInRange(1, (int)points.Sum(point => point.Vectors.Errors) - 1);
    }

    [Test]
    public void ATie_CountsOnlyWhereItIsProven()
    {
        // The second user reaches no antenna, so its four symbols tie, and ML takes the first.
        Channel deaf = Channel.From(Matrix<System.Numerics.Complex>.Build.Dense(4, 2, (_, user) => user == 0 ? 1 : 0));
        var link = new Link(4, 2) { Channels = ChannelModel.FromSet([deaf], users: 2) };
        var last = new Unproven(problem => [.. new ExactDetector().Detect(problem).Symbols.Select(
            (symbol, j) => problem.Channel.Row(0)[j] == 0 && problem.Channel.Row(4)[j] == 0 ? 1 : symbol)]);
        IReadOnlyList<StudyPoint> points = new Study(link, [20], [new ExactDetector(), last]) { Trials = Trials }.Run().Points;
        points[0].MlVectorsAtLeast!.Errors.Should().Be(points[0].Vectors.Errors).And.BeGreaterThan(Trials / 2);
        points[1].Vectors.Errors.Should().BeGreaterThan(Trials / 2);
        points[1].MlVectorsAtLeast!.Errors.Should().Be(0);
    }

    [Test]
    public void AnAnswerThatChangesAKnownUser_BeatsNothing()
    {
        var link = new Link(3, 3) { KnownUsers = 2 };
        var free = new Unproven(problem => new ExactDetector().Detect(problem.WithFixedSymbols([])).Symbols);
        EachTrial(link, 0, free).Zip(EachTrial(link, 0, new ExactDetector()))
            .Should().OnlyContain(pair => pair.First.MlVectorsAtLeast!.Errors <= pair.Second.Vectors.Errors);
    }

    [Test]
    public void WithEveryTrialProven_ItIsTheVectorErrors_AlsoAtAnAbsoluteTolerance([Values] MlEngine engine)
    {
        StudyResult result = new Study(new(3, 2), [0, 60], [new ExactDetector(engine), Detector.Zf]) { Trials = 12 }.Run();
        foreach (StudyPoint point in result.Points.Where(point => point.Limited == 0))
            point.MlVectorsAtLeast?.Errors.Should().Be(point.Vectors.Errors);
        result.Points.Select(point => point.MlVectorsAtLeast is null).Should().Equal(false, false, true, true);
    }

    [Test]
    public void OnACodedLink_ItCountsVectors()
    {
        var unproven = new Unproven(problem => new ExactDetector().Detect(problem).Symbols);
        var study = new Study(new(4, 2), [0], [new ExactDetector(), unproven]) { Trials = 3, Code = new LdpcCode(64, 128) };
        IReadOnlyList<StudyPoint> points = study.Run().Points;
        points[0].Vectors.Errors.Should().BeGreaterThan(3);
        points.Select(point => point.MlVectorsAtLeast!.Errors).Should().AllBeEquivalentTo(points[0].Vectors.Errors);
        points[1].MlVectorsAtLeast!.Lower.Should().Be(points[0].Vectors.Lower);
    }

    [Test]
    public void ShardsGrowthAndOtherDetectors_LeaveTheCountsAsTheyAre([Values(null, 9)] long? errors)
    {
        var limited = new ExactDetector { NodeLimit = 4 };
        Study full = new(new(8, 4), [4, 12], [Detector.Floor, limited, Detector.Ep]) { Trials = 50, ErrorTarget = errors };
        Study small = full with { SnrsDb = [12], Trials = 21, Detectors = [Detector.Floor] };
        IEnumerable<StudyResult> shards =
            from index in Enumerable.Range(0, 3)
            let options = new StudyOptions { Shard = new(index, 3) }
            let earlier = StudyResult.FromJson(small.Run(options).ToJson())
            select StudyResult.FromJson(full.Run(options with { Resume = earlier }).ToJson());
        StudyResult fresh = full.Run();
        Sums(StudyResult.Merge(shards)).Should().Equal(Sums(fresh));
        StudyPoint point = fresh.Points[2];
        point.Limited.Should().BePositive();
        (full with { Detectors = [limited], Trials = point.Trials, ErrorTarget = null }).Run().Points[0].MlVectorsAtLeast!.Errors
            .Should().Be(point.MlVectorsAtLeast!.Errors);
    }

    private static IEnumerable<Transmission> Draws(string name) =>
        Enumerable.Range(0, Trials).Select(trial => Links[name].Link.Draw(Links[name].SnrDb, seed: 1, trial));

    private static bool IsBeaten(Transmission drawn, double logObjective) =>
        logObjective < LogReference.LogObjective(drawn.Problem, drawn.Sent);

    // A shard for each trial.
    private static StudyPoint[] EachTrial(Link link, double snrDb, IDetector detector)
    {
        var study = new Study(link, [snrDb], [detector]) { Trials = Trials };
        return [.. Enumerable.Range(0, Trials).Select(i => study.Run(new() { Shard = new(i, Trials), Threads = 1 }).Points[0])];
    }

    private sealed class Unproven(Func<DetectionProblem, int[]> answer) : IDetector
    {
        public string Name => "unproven";

        public bool IsExact => true;

        public bool GivesLlr => true;

        public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default) =>
            new(answer(problem), HitLimit: true) { Llr = new double[problem.BitCount] };
    }
}
