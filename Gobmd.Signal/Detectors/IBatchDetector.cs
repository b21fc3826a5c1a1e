namespace Gobmd.Signal.Detectors;

/// <summary>
/// A detector that takes many problems at once, as a neural network does. A study calls it only on the thread that called
/// <c>Run</c>. Only <see cref="IDetector.Name"/> and <see cref="DetectBatch"/> need to be written.
/// </summary>
public interface IBatchDetector : IDetector
{
    /// <summary>An answer for each problem, in order. An answer that has LLRs may leave its symbols empty.</summary>
    /// <param name="problems">Of one size and one SNR.</param>
    /// <param name="soft">Whether the study needs <see cref="Detection.Llr"/>.</param>
    /// <param name="cancellationToken">A study discards whatever is returned or thrown after cancellation.</param>
    IReadOnlyList<Detection> DetectBatch(
        IReadOnlyList<DetectionProblem> problems, bool soft, CancellationToken cancellationToken = default);

    Detection IDetector.Detect(DetectionProblem problem, CancellationToken cancellationToken) =>
        DetectBatch([problem], soft: false, cancellationToken)[0];

    Detection IDetector.DetectSoft(DetectionProblem problem, CancellationToken cancellationToken) =>
        DetectBatch([problem], soft: true, cancellationToken)[0];
}
