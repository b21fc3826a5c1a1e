using Gobmd.Milp.Solving;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp;

/// <summary>
/// <c>map</c>: decides each bit by its exact posterior, so no detector has a lower bit error rate. Its vector need not be the
/// most likely one. It takes every problem, and gives <see cref="LlrKind.App"/> LLRs to a coded link.
/// </summary>
public sealed class MapDetector : IDetector, ILimitable
{
    /// <inheritdoc cref="ExactDetector.TimeLimit"/>
    public TimeSpan? TimeLimit { get => Options.TimeLimit; init => Options = Options with { TimeLimit = value }; }

    /// <inheritdoc cref="ExactDetector.NodeLimit"/>
    public long? NodeLimit { get => Options.NodeLimit; init => Options = Options with { NodeLimit = value }; }

    /// <summary>A bit whose LLR is within this of zero may be decided either way. It is also the error of its LLRs.</summary>
    public double LlrTolerance { get => Options.LlrTolerance; init => Options = Options with { LlrTolerance = value }; }

    /// <inheritdoc cref="ExactDetector.LlrClip"/>
    public double LlrClip { get => Options.LlrClip; init => Options = Options with { LlrClip = value }; }

    /// <inheritdoc/>
    public string Name => "map";

    /// <inheritdoc/>
    public string Settings => Tree.Settings;

    /// <inheritdoc/>
    public bool GivesLlr => true;

    bool ILimitable.HasLimit => TimeLimit is not null || NodeLimit is not null;

    /// <inheritdoc cref="ExactDetector.Options"/>
    internal MlOptions Options { get; init; } = MlOptions.Default;

    private ExactDetector Tree => field ??= new(MlEngine.Tree) { Options = Options with { Llr = LlrKind.App } };

    /// <inheritdoc/>
    public void RequireSupport(DetectionProblem problem) => Tree.RequireSupport(problem);

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        (int[] symbols, bool isProven) = SolveDriver.DecideBits(problem, Tree.SoftOptions, cancellationToken);
        return new(symbols, HitLimit: !isProven);
    }

    /// <inheritdoc/>
    public Detection DetectSoft(DetectionProblem problem, CancellationToken cancellationToken = default)
    {
        Detection soft = Tree.DetectSoft(problem, cancellationToken);
        return soft with { Symbols = problem.Alphabet.Decide(soft.Llr!, soft.Symbols) };
    }
}
