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

    /// <summary>Called with a sample problem before a study starts.</summary>
    /// <exception cref="NotSupportedException">The problem uses a feature that the detector lacks.</exception>
    void RequireSupport(DetectionProblem problem)
    {
    }

    /// <summary>Called from many threads at once. A study discards whatever it returns or throws after cancellation.</summary>
    Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default);
}

/// <summary>A detector's answer.</summary>
/// <param name="Symbols">x in real form: one amplitude of the constellation for each column of H.</param>
/// <param name="HitLimit">Whether the detector stopped short, so that an exact one has no proof.</param>
public readonly record struct Detection(int[] Symbols, bool HitLimit = false);
