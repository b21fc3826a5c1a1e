using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using static Gobmd.Milp.Tests.Simulation.StudyTests;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class BatchDetectorTests
{
    private static readonly Study Plain =
        new(new Link(8, 2) { Modulation = Modulation.Qam16, ConverterBits = 3 }, [5, 25], [Detector.Zf, new ExactDetector()]);

    [Test]
    public void Run_AtAnyBatchSize_CountsAsAPlainDetector([Values(1, 37, null)] int? size, [Values(null, 20)] long? errors)
    {
        Study study = Plain with { Trials = 300, ErrorTarget = errors };
        Sums(With(new BatchOf(Detector.Zf), study).Run(new() { BatchSize = size, Threads = 3 }))
            .Should().Equal(Sums(study.Run()));
    }

    [Test]
    public void Run_GivesFullBatchesOfOneSnr_OnTheCallingThread()
    {
        var seen = new List<(int Thread, int Problems, int Snrs)>();
        var detector = new BatchOf(Detector.Zf)
        {
            OnBatch = problems =>
                seen.Add((Environment.CurrentManagedThreadId, problems.Count, problems.DistinctBy(each => each.Noise).Count())),
        };
        With(detector, Plain with { Trials = 1100 }).Run();
        int caller = Environment.CurrentManagedThreadId;
        seen.Should().Equal((caller, 1024, 1), (caller, 1024, 1), (caller, 76, 1), (caller, 76, 1));
    }

    [Test]
    public void Run_WithLlrsAlone_DecidesByTheirSigns()
    {
        // TS 38.211: the first bit is 1 for a negative amplitude, and the second for ±3.
        var detector = new BatchOf(Detector.Zf)
        {
            Reword = x => new([]) { Llr = [.. x.SelectMany(symbol => new double[] { symbol, 2 - Math.Abs(symbol) })] },
        };
        Sums(With(detector, Plain).Run()).Should().Equal(Sums(Plain.Run()));
    }

    [Test]
    public void Run_WhenTheDetectorThrows_SavesAndThrowsTheSameException()
    {
        var fault = new FormatException("mine");
        int batches = 0;
        StudyResult? saved = null;
        Study study = With(new BatchOf(Detector.Zf) { OnBatch = _ => batches += batches < 3 ? 1 : throw fault }, Plain);
        study.Invoking(each => each.Run(new() { BatchSize = 100, Save = result => saved = result }))
            .Should().Throw<FormatException>().Which.Should().BeSameAs(fault);
        saved!.Points.Select(point => point.Trials).Should().Equal(200, 100, 200, 100);
        Sums(Plain.Run(new() { Resume = saved })).Should().Equal(Sums(Plain.Run()));
    }

    [TestCase(new[] { 1, 1, 1, 2 }, null, "4 amplitudes of 16qam")]
    [TestCase(new int[0], new double[] { 1, 2, 3 }, "8 LLRs")]
    [TestCase(new int[0], new[] { 1, 1, 1, 1, 1, 1, 1, double.NaN }, "8 LLRs that are not NaN")]
    public void Run_WithABadAnswer_NamesTheDetectorAndTheTrial(int[] symbols, double[]? llr, string message) =>
        With(new BatchOf(Detector.Zf) { Reword = _ => new(symbols) { Llr = llr } }, Plain).Invoking(study => study.Run())
            .Should().Throw<InvalidOperationException>().WithMessage($"In trial 0, zf did not return {message}*");

    private static Study With(IDetector first, Study study) => study with { Detectors = [first, .. study.Detectors.Skip(1)] };
}

internal sealed class BatchOf(IDetector inner) : IBatchDetector
{
    public string Name { get; init; } = inner.Name;

    public string Settings => inner.Settings;

    public Action<IReadOnlyList<DetectionProblem>>? OnBatch { get; init; }

    public Func<int[], Detection> Reword { get; init; } = symbols => new(symbols);

    public IReadOnlyList<Detection> DetectBatch(
        IReadOnlyList<DetectionProblem> problems, bool soft, CancellationToken cancellationToken)
    {
        OnBatch?.Invoke(problems);
        return [.. problems.Select(problem => Reword(inner.Detect(problem, cancellationToken).Symbols))];
    }
}
