using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Simulation;

/// <summary>A trial on which a detector is still at work after this time.</summary>
internal sealed record SlowTrial(IDetector Detector, double SnrDb, TimeSpan Time)
{
    /// <summary>What the user can do about it; null if nothing.</summary>
    public string? Advice => Detector is ILimitable { HasLimit: false }
        ? $"{this}. `node-limit` cuts such trials short{(Detector.IsExact ? ", and still bounds ML's vector error rate" : "")}."
        : null;

    public override string ToString() =>
        FormattableString.Invariant($"{Detector.Name} has spent {StudyProgress.Rounded(Time)} on one trial at {SnrDb} dB");
}
