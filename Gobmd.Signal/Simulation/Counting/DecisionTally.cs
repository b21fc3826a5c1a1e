using System.Runtime.CompilerServices;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

/// <summary>How one detector's symbols fare over the vectors of one trial, before any decoding.</summary>
/// <param name="isExact">Whether the detector proves its answers, so that they tell of ML's errors.</param>
internal struct DecisionTally(bool isExact)
{
    private long wrongBits, wrongSymbols, mlErrors, limited, compared, reachedOptimum;

    public long WrongVectors { get; private set; }

    /// <param name="link">Tells which users count.</param>
    /// <param name="transmission">The problem, and what was sent.</param>
    /// <param name="answer">The detector's.</param>
    /// <param name="optimum">Null if none was proven.</param>
    /// <param name="least">The optimum's score, which the first detector that needs it finds for all.</param>
    [MethodImpl(Compile.Hot)]
    public void Add(Link link, Transmission transmission, Detection answer, int[]? optimum, ref Score? least)
    {
        DetectionProblem problem = transmission.Problem;
        int[] sent = transmission.Sent, found = answer.Symbols;
        int symbols = 0;
        for (int stream = 0, streams = link.Shape.Streams; stream < streams; stream++)
        {
            if (stream % link.Users < link.KnownUsers)
                continue;
            int wrong = 0;
            for (int j = stream; j < sent.Length; j += streams)
                wrong += problem.Alphabet.Distance(sent[j], found[j]);
            wrongBits += wrong;
            symbols += Math.Sign(wrong);
        }
        wrongSymbols += symbols;
        WrongVectors += Math.Sign(symbols);
        limited += answer.HitLimit ? 1 : 0;
        if (isExact && symbols > 0)
            mlErrors += !answer.HitLimit || Beats(problem, found, sent) ? 1 : 0;
        if (optimum is null)
            return;
        compared++;
        if (found.AsSpan().SequenceEqual(optimum) || Score.Of(problem, found).IsAsGoodAs(least ??= Score.Of(problem, optimum)))
            reachedOptimum++;
    }

    public readonly Counts ToCounts(double seconds, decimal estimationError, CodedCounts? coded) => new(
        wrongBits, wrongBits * wrongBits, wrongSymbols, wrongSymbols * wrongSymbols, WrongVectors,
        limited, compared, reachedOptimum, seconds)
    {
        Trials = 1,
        EstimationErrors = estimationError,
        Coded = coded,
        MlVectorErrorsAtLeast = isExact && limited > 0 ? mlErrors : null,
    };

    // By more than the tolerance, so that the sent vector is not optimal however ties are broken. Only the detector's own answer
    // is tried: with the others' too, the count would depend on when each of them joined the study.
    private static bool Beats(DetectionProblem problem, int[] found, int[] sent)
    {
        for (int j = 0; j < sent.Length; j++)
        {
            if (problem.IsFixed(j) && found[j] != sent[j])
                return false;
        }
        Score ofFound = Score.Of(problem, found), ofSent = Score.Of(problem, sent);
        return ofFound.Log < ofSent.Log && !ofSent.IsAsGoodAs(ofFound);
    }
}
