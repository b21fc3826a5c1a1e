using Gobmd.Milp.Posterior;
using Gobmd.Milp.Solving;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp;

/// <summary>An exact engine as a detector for a study. Its symbols are the ML vector, whatever its LLRs.</summary>
/// <param name="engine">The method; it gives the detector its name.</param>
public sealed class ExactDetector(MlEngine engine = MlEngine.Tree) : IDetector
{
    /// <summary>Wall-clock time per trial. Counts that a time limit cut short depend on the machine.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Nodes per trial.</summary>
    public long? NodeLimit { get; init; }

    /// <summary>The LLRs that it gives to a coded link.</summary>
    public LlrKind Llr { get; init; }

    /// <inheritdoc cref="MlOptions.LlrTolerance"/>
    public double LlrTolerance { get; init; } = MlOptions.Default.LlrTolerance;

    /// <summary>The largest LLR size that matters. A smaller clip is faster.</summary>
    public double LlrClip { get; init; } = MlOptions.Default.LlrClip;

    /// <inheritdoc/>
    public string Name { get; } = Enum.IsDefined(engine) ? engine.Name() : throw Require.Fault($"There is no engine {engine}.");

    /// <inheritdoc/>
    public string Settings => string.Join(", ", new[]
    {
        TimeLimit is TimeSpan time ? FormattableString.Invariant($"timeLimit={time.TotalSeconds}") : null,
        NodeLimit is long nodes ? FormattableString.Invariant($"nodeLimit={nodes}") : null,
        Llr == LlrKind.App ? FormattableString.Invariant($"llr=app, llrTolerance={LlrTolerance}") : null,
        double.IsFinite(LlrClip) ? FormattableString.Invariant($"llrClip={LlrClip}") : null,
    }.OfType<string>());

    /// <inheritdoc/>
    public bool IsExact => true;

    /// <inheritdoc/>
    public bool GivesLlr => Engines.TakesEveryProblem(engine);

    internal MlOptions HardOptions => field ??= new() { Engine = engine, TimeLimit = TimeLimit, NodeLimit = NodeLimit };

    internal MlOptions SoftOptions =>
        field ??= HardOptions with { Soft = true, Llr = Llr, LlrTolerance = LlrTolerance, LlrClip = LlrClip };

    /// <inheritdoc/>
    public void RequireSupport(DetectionProblem problem)
    {
        SoftOptions.Validate();
        MlSolver.SolveMl(problem, Llr == LlrKind.App ? SoftOptions : HardOptions, new CancellationToken(canceled: true));
    }

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default)
    {
        MlResult result = MlSolver.SolveMl(problem, HardOptions, cancellationToken);
        return new(result.Symbols, HitLimit: result.Status != MlStatus.Optimal);
    }

    /// <inheritdoc/>
    public Detection DetectSoft(DetectionProblem problem, CancellationToken cancellationToken = default)
    {
        MlResult result = MlSolver.SolveMl(problem, SoftOptions, cancellationToken);
        double[] llr = result.Llr;
        // A limit can leave a bit with no rival found, and a decoder would take its infinite LLR for certainty.
        for (int bit = 0; bit < llr.Length; bit++)
            llr[bit] = double.IsInfinity(llr[bit]) && !BitLevels.IsKnown(problem, bit) ? 0 : llr[bit];
        return new(result.Symbols, HitLimit: result.Status != MlStatus.Optimal) { Llr = llr };
    }
}
