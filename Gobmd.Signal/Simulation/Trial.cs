using System.Diagnostics;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

/// <summary>One draw, given to every detector and scored.</summary>
internal static class Trial
{
    public static Tally Run(Study study, double snrDb, long number, CancellationToken cancellation)
    {
        (DetectionProblem problem, int[] sent) = study.Link.Draw(snrDb, study.Seed, number);
        var answers = new (Detection Detection, double Seconds)[study.Detectors.Count];
        int[]? optimum = null;
        for (int d = 0; d < answers.Length; d++)
        {
            IDetector detector = study.Detectors[d];
            long start = Stopwatch.GetTimestamp();
            Detection detection = detector.Detect(problem, cancellation);
            double seconds = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
            cancellation.ThrowIfCancellationRequested();
            RequireSymbols(detector, detection.Symbols, problem, number);
            answers[d] = (detection, seconds);
            if (detector.IsExact && !detection.HitLimit)
                optimum ??= detection.Symbols;
        }

        Score? least = null;
        return new(1, Array.ConvertAll(answers, answer =>
        {
            (int bits, int symbols) = CountErrors(study.Link, sent, answer.Detection.Symbols);
            return new Counts(
                bits, (long)bits * bits, symbols, (long)symbols * symbols, Math.Sign(symbols), answer.Detection.HitLimit ? 1 : 0,
                optimum is null ? 0 : 1, optimum is not null && IsOptimal(answer.Detection.Symbols) ? 1 : 0, answer.Seconds);
        }));

        bool IsOptimal(int[] x) => x.AsSpan().SequenceEqual(optimum)
            || Score.Of(problem, x).IsAsGoodAs(least ??= Score.Of(problem, optimum));
    }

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

    private static void RequireSymbols(IDetector detector, int[]? symbols, DetectionProblem problem, long trial)
    {
        int count = problem.Channel.Columns;
        if (symbols?.Length != count || !Array.TrueForAll(symbols, problem.Modulation.Contains))
        {
            throw new InvalidOperationException(
                $"In trial {trial}, {detector.Name} did not return {count} amplitudes of {problem.Modulation}.");
        }
    }
}
