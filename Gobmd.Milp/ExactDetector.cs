using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp;

/// <summary>An exact engine as a detector for a study.</summary>
/// <param name="engine">The method; it gives the detector its name.</param>
public sealed class ExactDetector(MlEngine engine = MlEngine.Tree) : IDetector
{
    /// <summary>Wall-clock time per trial. Counts that a time limit cut short depend on the machine.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Nodes per trial.</summary>
    public long? NodeLimit { get; init; }

    /// <inheritdoc/>
    public string Name { get; } = Enum.IsDefined(engine) ? engine.Name() : throw Require.Fault($"There is no engine {engine}.");

    /// <inheritdoc/>
    public string Settings => string.Join(", ", new[]
    {
        TimeLimit is TimeSpan time ? FormattableString.Invariant($"timeLimit={time.TotalSeconds}") : null,
        NodeLimit is long nodes ? FormattableString.Invariant($"nodeLimit={nodes}") : null,
    }.OfType<string>());

    /// <inheritdoc/>
    public bool IsExact => true;

    /// <inheritdoc/>
    public void RequireSupport(DetectionProblem problem) => Detect(problem, new CancellationToken(canceled: true));

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellationToken = default)
    {
        var options = new MlOptions { Engine = engine, TimeLimit = TimeLimit, NodeLimit = NodeLimit };
        MlResult result = MlSolver.SolveMl(problem, options, cancellationToken);
        return new(result.Symbols, HitLimit: result.Status != MlStatus.Optimal);
    }
}
