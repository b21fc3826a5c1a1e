using Gobmd.Signal.Propagation;

namespace Gobmd.Signal.Detectors;

/// <summary>A detector that a study can run. Only <see cref="Name"/> and <see cref="Detect"/> need to be written.</summary>
public interface IDetector
{
    /// <summary>What tables, files and plots call it. No two detectors of a study share a name.</summary>
    string Name { get; }

    /// <summary>Every parameter that changes its answers. A study resumes and merges only where this text is the same.</summary>
    string Settings => "";

    /// <summary>
    /// Whether it returns a proven optimum unless it hits a limit. Other detectors are held against such a one.
    /// </summary>
    bool IsExact => false;

    /// <summary>Whether <see cref="DetectSoft"/> fills in <see cref="Detection.Llr"/>, as a coded link needs.</summary>
    bool GivesLlr => false;

    /// <summary>Called with a sample problem before a study starts.</summary>
    /// <exception cref="NotSupportedException">The problem uses a feature that the detector lacks.</exception>
    void RequireSupport(DetectionProblem problem)
    {
    }

    /// <summary>Called from many threads at once. A study discards whatever it returns or throws after cancellation.</summary>
    Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default);

    /// <summary>
    /// Called in place of <see cref="Detect"/> where LLRs are needed. Write it only if they cost more than the symbols do;
    /// otherwise return them from <see cref="Detect"/>.
    /// </summary>
    Detection DetectSoft(DetectionProblem problem, CancellationToken cancellationToken = default) =>
        Detect(problem, cancellationToken);
}

/// <summary>A detector's answer.</summary>
/// <param name="Symbols">
/// x in real form: one amplitude for each column of H. Off the grid: the index of a point for each user, on each used tone.
/// </param>
/// <param name="HitLimit">Whether the detector stopped short, so that an exact one has no proof.</param>
public readonly record struct Detection(int[] Symbols, bool HitLimit = false)
{
    /// <summary>
    /// ln P(0)/P(1) for each bit, in the order of <see cref="DetectionProblem.Prior"/> and with any prior included; or null.
    /// </summary>
    public double[]? Llr { get; init; }

    /// <summary>What <c>ep</c> decided on, so that a bound in the same trial need not find it again.</summary>
    internal Beliefs? Beliefs { get; init; }
}
