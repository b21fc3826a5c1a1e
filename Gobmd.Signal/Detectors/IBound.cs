using Gobmd.Signal.Propagation;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// A lower bound on the bit error rate, which a study runs in a detector's place. It alone is told what was sent, and the
/// interface is internal so that no other detector can be.
/// </summary>
internal interface IBound : IDetector
{
    /// <summary>A vector whose bit errors are the bound's count. Its symbol and vector errors bound nothing.</summary>
    /// <param name="truth">The problem with the true channel and noise level.</param>
    /// <param name="sent">What was sent.</param>
    /// <param name="known">What a detector of the same trial has come to believe, if any; it only saves work.</param>
    /// <param name="cancellation">Ends it with an exception.</param>
    int[] Decide(DetectionProblem truth, int[] sent, Beliefs? known, CancellationToken cancellation);
}
