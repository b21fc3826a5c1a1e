using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

/// <summary>One trial, in three steps: it is drawn, each detector answers its problems, and the answers are scored.</summary>
internal sealed class Trial
{
    private readonly Study study;
    private readonly long number;
    private readonly Counts?[] sums;
    private readonly Transmission[] transmissions;
    private readonly (Detection[]? Detections, double Seconds)[] answers;

    // For each transmission, the best answer that was proven optimal.
    private readonly int[]?[] optima;

    /// <param name="study">The link, the seed and the detectors.</param>
    /// <param name="snrDb">The point.</param>
    /// <param name="number">The trial's number in the whole study.</param>
    /// <param name="sums">Where each detector's score is added; null for one that is not to be scored.</param>
    [MethodImpl(Compile.Hot)]
    public Trial(Study study, double snrDb, long number, Counts?[] sums)
    {
        (this.study, this.number, this.sums) = (study, number, sums);
        transmissions = [study.Link.Draw(snrDb, study.Seed, number)];
        answers = new (Detection[]?, double)[sums.Length];
        optima = new int[]?[transmissions.Length];
    }

    public IEnumerable<DetectionProblem> Problems => transmissions.Select(transmission => transmission.Problem);

    public bool WantsLlr { get; }

    /// <summary>Whether a detector must answer: to be scored, or to show the others the optimum.</summary>
    public bool Needs(int detector) =>
        sums[detector] is not null || (study.Detectors[detector].IsExact && Array.IndexOf(optima, null) >= 0);

    [MethodImpl(Compile.Hot)]
    public void Detect(int place, CancellationToken cancellation)
    {
        IDetector detector = study.Detectors[place];
        var detections = new Detection[transmissions.Length];
        long began = Stopwatch.GetTimestamp();
        for (int t = 0; t < detections.Length; t++)
        {
            DetectionProblem problem = transmissions[t].Problem;
            detections[t] = WantsLlr ? detector.DetectSoft(problem, cancellation) : detector.Detect(problem, cancellation);
            cancellation.ThrowIfCancellationRequested();
        }
        Record(place, detections, (double)(Stopwatch.GetTimestamp() - began) / Stopwatch.Frequency);
    }

    /// <summary>Takes a detector's answer to each of <see cref="Problems"/>.</summary>
    [MethodImpl(Compile.Hot)]
    public void Record(int place, Detection[] detections, double seconds)
    {
        IDetector detector = study.Detectors[place];
        for (int t = 0; t < detections.Length; t++)
        {
            detections[t] = Answer.Checked(detections[t], transmissions[t].Problem, WantsLlr, detector.Name, number);
            if (detector.IsExact && !detections[t].HitLimit)
                optima[t] = Better(transmissions[t].Problem, optima[t], detections[t].Symbols);
        }
        answers[place] = (detections, seconds);
    }

    [MethodImpl(Compile.Hot)]
    public void AddUp()
    {
        (DetectionProblem problem, int[] sent) = transmissions[0];
        int[]? optimum = optima[0];
        Score? least = null;
        // Twelve places leave room for an exact sum over the most trials that a study can have.
        decimal estimationError = study.Link.Pilots > 0 ? Math.Round((decimal)transmissions[0].EstimationError, 12) : 0;
        for (int d = 0; d < sums.Length; d++)
        {
            if (sums[d] is not Counts sum)
                continue;
            Detection answer = answers[d].Detections![0];
            (int bits, int symbols) = CountErrors(study.Link, sent, answer.Symbols);
            sums[d] = sum + new Counts(
                bits, (long)bits * bits, symbols, (long)symbols * symbols, Math.Sign(symbols), answer.HitLimit ? 1 : 0,
                optimum is null ? 0 : 1, optimum is not null && IsOptimal(answer.Symbols) ? 1 : 0, answers[d].Seconds)
            {
                Trials = 1,
                EstimationErrors = estimationError,
            };
        }

        bool IsOptimal(int[] x) => x.AsSpan().SequenceEqual(optimum)
            || Score.Of(problem, x).IsAsGoodAs(least ??= Score.Of(problem, optimum));
    }

    // The published engines prove less than the others where f is tiny, so exact detectors can disagree.
    private static int[] Better(DetectionProblem problem, int[]? known, int[] found) =>
        known is null || (!found.AsSpan().SequenceEqual(known) && Score.Of(problem, found).Log < Score.Of(problem, known).Log)
            ? found
            : known;

    [MethodImpl(Compile.Hot)]
    private static (int Bits, int Symbols) CountErrors(Link link, int[] sent, int[] found)
    {
        int bits = 0, symbols = 0;
        for (int user = link.KnownUsers; user < link.Users; user++)
        {
            int wrong = WrongBits(user) + WrongBits(link.Users + user);
            (bits, symbols) = (bits + wrong, symbols + Math.Sign(wrong));
        }
        return (bits, symbols);

        int WrongBits(int j)
        {
            int count = 0;
            for (int position = 0; sent[j] != found[j] && position < link.Modulation.BitsPerDimension; position++)
                count += link.Modulation.Bit(sent[j], position) ^ link.Modulation.Bit(found[j], position);
            return count;
        }
    }
}
