using Gobmd.Milp.Posterior;
using Gobmd.Milp.Solving;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp;

/// <summary>An exact engine as a detector for a study. Its symbols are the ML vector, whatever its LLRs.</summary>
/// <param name="engine">The method; it gives the detector its name.</param>
public sealed class ExactDetector(MlEngine engine = MlEngine.Tree) : IDetector, ILimitable
{
    /// <summary>Wall-clock time per trial. Counts that a time limit cut short depend on the machine.</summary>
    public TimeSpan? TimeLimit { get => Options.TimeLimit; init => Options = Options with { TimeLimit = value }; }

    /// <summary>Nodes per trial.</summary>
    public long? NodeLimit { get => Options.NodeLimit; init => Options = Options with { NodeLimit = value }; }

    /// <summary>The LLRs that it gives to a coded link.</summary>
    public LlrKind Llr { get => Options.Llr; init => Options = Options with { Llr = value }; }

    /// <inheritdoc cref="MlOptions.LlrTolerance"/>
    public double LlrTolerance { get => Options.LlrTolerance; init => Options = Options with { LlrTolerance = value }; }

    /// <summary>The largest LLR size that matters. A smaller clip is faster.</summary>
    public double LlrClip { get => Options.LlrClip; init => Options = Options with { LlrClip = value }; }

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

    bool ILimitable.HasLimit => TimeLimit is not null || NodeLimit is not null;

    /// <summary>Holds every property above. The engine and <see cref="MlOptions.Soft"/> are set on top of it.</summary>
    internal MlOptions Options { get; init; } = MlOptions.Default;

    internal MlOptions SoftOptions => field ??= Options with { Engine = engine, Soft = true };

    private MlOptions HardOptions => field ??= Options with
    {
        Engine = engine,
        Llr = LlrKind.MaxLog,
        LlrClip = MlOptions.Default.LlrClip,
        LlrTolerance = MlOptions.Default.LlrTolerance,
    };

    /// <inheritdoc/>
    public void RequireSupport(DetectionProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        SoftOptions.Validate();
        Engines.RequireSupport(Llr == LlrKind.App ? SoftOptions : HardOptions, problem);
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
