using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Propagation;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// One trial, in three steps: it is drawn, each detector answers its problems, and the answers are scored. It has one problem,
/// or with a code one for each symbol time of a codeword.
/// </summary>
internal sealed class Trial
{
    private readonly Study study;
    private readonly CodedLink? coded;
    private readonly double snrDb;
    private readonly long number;
    private readonly Counts?[] sums;
    private readonly byte[][] messages = [];
    private readonly IEnumerable<Transmission> transmissions;
    private readonly (Detection[]? Detections, double Seconds)[] answers;

    // For each transmission, the best answer that was proven optimal.
    private readonly int[]?[] optima;

    // Those of ep, if it has run.
    private Beliefs? beliefs;

    /// <param name="study">The link, the seed and the detectors.</param>
    /// <param name="coded">The study's code on its link; null if it has none.</param>
    /// <param name="snrDb">The point.</param>
    /// <param name="number">The trial's number in the whole study.</param>
    /// <param name="sums">Where each detector's score is added; null for one that is not to be scored.</param>
    [MethodImpl(Compile.Hot)]
    public Trial(Study study, CodedLink? coded, double snrDb, long number, Counts?[] sums)
    {
        this.study = study;
        this.coded = coded;
        this.snrDb = snrDb;
        this.number = number;
        this.sums = sums;
        if (coded is null)
            transmissions = new[] { study.Link.Draw(snrDb, study.Seed, number) };
        else
            (messages, transmissions) = coded.Draw(snrDb, study.Seed, number);
        if (study.Link.Shape.IsWideband)
            transmissions = WithoutKeepingDense(transmissions);
        answers = new (Detection[]?, double)[sums.Length];
        optima = new int[]?[study.VectorsPerTrial];
    }

    public IEnumerable<DetectionProblem> Problems => transmissions.Select(transmission => transmission.Problem);

    public bool WantsLlr => coded is not null;

    /// <summary>Whether a detector must answer: to be scored, or to show the others the optimum.</summary>
    public bool Needs(int detector) =>
        sums[detector] is not null || (study.Detectors[detector].IsExact && LacksOptimum());

    [MethodImpl(Compile.Hot)]
    public void Detect(int place, CancellationToken cancellation)
    {
        IDetector detector = study.Detectors[place];
        if (detector is IBound bound)
        {
            Bound(place, bound, cancellation);
            return;
        }
        int time = 0;
        foreach ((DetectionProblem problem, _) in transmissions)
        {
            long began = Stopwatch.GetTimestamp();
            Detection answer = WantsLlr ? detector.DetectSoft(problem, cancellation) : detector.Detect(problem, cancellation);
            double seconds = (double)(Stopwatch.GetTimestamp() - began) / Stopwatch.Frequency;
            cancellation.ThrowIfCancellationRequested();
            beliefs ??= answer.Beliefs;
            Record(place, time++, problem, answer, seconds);
        }
    }

    /// <summary>Takes a detector's answer to the one of <see cref="Problems"/> whose index is <paramref name="time"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public void Record(int place, int time, DetectionProblem problem, Detection given, double seconds)
    {
        IDetector detector = study.Detectors[place];
        Detection answer = Answer.Checked(given, problem, WantsLlr, detector.Name, number);
        if (detector.IsExact && !answer.HitLimit)
            optima[time] = Better(problem, optima[time], answer.Symbols);
        (answers[place].Detections ??= new Detection[optima.Length])[time] = answer;
        answers[place].Seconds += seconds;
    }

    [MethodImpl(Compile.Hot)]
    public void AddUp()
    {
        var tallies = new DecisionTally[sums.Length];
        for (int d = 0; d < sums.Length; d++)
            tallies[d] = new(study.Detectors[d].IsExact);
        double estimationErrors = 0;
        int time = 0;
        foreach (Transmission transmission in transmissions)
        {
            Score? least = null;
            for (int d = 0; d < sums.Length; d++)
            {
                int[]? optimum = IsHeldAgainstOptimum(d) ? optima[time] : null;
                if (sums[d] is not null)
                    tallies[d].Add(study.Link, transmission, answers[d].Detections![time], optimum, ref least);
            }
            estimationErrors += transmission.EstimationError;
            time++;
        }

        // Twelve places leave room for an exact sum over the most trials that a study can have.
        decimal estimationError = study.Link.Pilots > 0 ? Math.Round((decimal)(estimationErrors / time), 12) : 0;
        for (int d = 0; d < sums.Length; d++)
        {
            if (sums[d] is not Counts sum)
                continue;
            CodedCounts? decoded = coded is null ? null : Decode(coded, answers[d].Detections!, tallies[d].WrongVectors);
            sums[d] = sum + tallies[d].ToCounts(answers[d].Seconds, estimationError, decoded);
        }
    }

    // An exact engine leaves a dense H behind, as many times larger as there are tones, which a held trial must not keep.
    private static IEnumerable<Transmission> WithoutKeepingDense(IEnumerable<Transmission> wideband)
    {
        foreach (Transmission transmission in wideband)
        {
            yield return transmission;
            ((ToneChannel)transmission.Problem.Operator).ForgetDense();
        }
    }

    // The published engines prove less than the others where f is tiny, so exact detectors can disagree.
    private static int[] Better(DetectionProblem problem, int[]? known, int[] found) =>
        known is null || (!found.AsSpan().SequenceEqual(known) && Score.Of(problem, found).Log < Score.Of(problem, known).Log)
            ? found
            : known;

    private bool IsHeldAgainstOptimum(int detector) => sums[detector] is not null && study.Detectors[detector] is not IBound;

    private bool LacksOptimum() =>
        Array.IndexOf(optima, null) >= 0 && Enumerable.Range(0, sums.Length).Any(IsHeldAgainstOptimum);

    // The estimate has a random stream of its own, so a link without it draws the same channel, symbols and noise.
    private void Bound(int place, IBound bound, CancellationToken cancellation)
    {
        Transmission given = transmissions.Single();
        Transmission truth = study.Link.KnowsChannel ? given : study.Link.At(snrDb).WithKnownChannel.Draw(study.Seed, number);
        if (!truth.Sent.SequenceEqual(given.Sent))
            throw new UnreachableException("Estimating the channel has changed the symbols that were drawn.");
        long began = Stopwatch.GetTimestamp();
        int[] decided = bound.Decide(truth.Problem, truth.Sent, beliefs, cancellation);
        cancellation.ThrowIfCancellationRequested();
        answers[place] = ([new(decided)], Stopwatch.GetElapsedTime(began).TotalSeconds);
    }

    private CodedCounts Decode(CodedLink link, Detection[] detections, long wrongVectors)
    {
        (long blocks, long bits) = link.CountErrors(messages, Array.ConvertAll(detections, answer => answer.Llr!));
        return new(wrongVectors * wrongVectors, blocks, blocks * blocks, bits, bits * bits);
    }
}
