using Gobmd.Signal.Floor;
using Gobmd.Signal.Propagation;

namespace Gobmd.Signal.Detectors;

/// <inheritdoc cref="Detector.Floor"/>
internal sealed class FloorDetector : IBound
{
    public string Name => "floor";

    public int[] Decide(DetectionProblem truth, int[] sent, Beliefs? known, CancellationToken cancellation) =>
        BitFloor.Decide(truth, sent, known, cancellation: cancellation);

    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken) => throw new NotSupportedException(
        "floor detects nothing: it is a bound that must be told what was sent, which only a study knows. "
        + "Put it among a study's detectors, unwrapped, or detect with ep or map.");
}
