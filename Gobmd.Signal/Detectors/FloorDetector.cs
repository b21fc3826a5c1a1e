using Gobmd.Signal.Floor;

namespace Gobmd.Signal.Detectors;

/// <inheritdoc cref="Detector.Floor"/>
internal sealed class FloorDetector : IBound
{
    public string Name => "floor";

    public int[] Decide(DetectionProblem truth, int[] sent, CancellationToken cancellation) =>
        BitFloor.Decide(truth, sent, cancellation);

    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken) => throw new NotSupportedException(
        "floor detects nothing: it is a bound that must be told what was sent, which only a study knows. "
        + "Put it among a study's detectors, unwrapped, or detect with ep or map.");
}
