using Gobmd.Signal.Propagation;

namespace Gobmd.Signal.Detectors;

/// <summary><see cref="Detector.Ep"/>.</summary>
internal sealed class PropagationDetector : IDetector
{
    public string Name => "ep";

    public bool GivesLlr => true;

    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken)
    {
        Beliefs beliefs = Believe(problem, cancellationToken);
        return new(beliefs.Likeliest()) { Beliefs = beliefs };
    }

    public Detection DetectSoft(DetectionProblem problem, CancellationToken cancellationToken)
    {
        Beliefs beliefs = Believe(problem, cancellationToken);
        double[] llr = beliefs.Llr();
        CertainBits.Mark(problem, llr, double.PositiveInfinity);
        return new(beliefs.Likeliest()) { Llr = llr };
    }

    private static Beliefs Believe(DetectionProblem problem, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Propagator.Run(problem, () => cancellation.IsCancellationRequested);
    }
}
