using Gobmd.Signal;

namespace Gobmd.Milp;

/// <summary>How to solve. The defaults prove the optimum with <see cref="MlEngine.Scip"/>, however long it takes.</summary>
public sealed record MlOptions
{
    internal static readonly MlOptions Default = new();

    /// <summary>The method.</summary>
    public MlEngine Engine { get; init; }

    /// <summary>Wall-clock time per problem, after which the best point so far is returned.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Nodes per problem, after which the best point so far is returned.</summary>
    public long? NodeLimit { get; init; }

    /// <summary>Settle for objective − lower bound ≤ this · max(1, objective). Zero asks for the optimum.</summary>
    public double RelativeGap { get; init; }

    /// <summary>A symbol vector in real form that the result will be no worse than.</summary>
    public IReadOnlyList<int>? StartingPoint { get; init; }

    /// <summary>Told about four times a second how a long solve stands, on a thread that is solving.</summary>
    public IProgress<MlProgress>? Progress { get; init; }

    /// <summary>
    /// Threads across a batch (all cores unless set), or within one problem for <see cref="MlEngine.Tree"/> (one unless set).
    /// The symbols do not depend on it.
    /// </summary>
    public int? Threads { get; init; }

    /// <summary>Also find the exact max-log LLR of every bit.</summary>
    public bool Soft { get; init; }

    /// <summary>With <see cref="Soft"/>: the largest LLR size that matters. A smaller clip is faster.</summary>
    public double LlrClip { get; init; } = double.PositiveInfinity;

    /// <summary>Linear constraints on x, for <see cref="MlEngine.Scip"/> only.</summary>
    public IReadOnlyList<LinearConstraint> Constraints { get; init; } = [];

    /// <summary>Which open node <see cref="MlEngine.LpTree"/> takes next.</summary>
    public NodeOrder NodeOrder { get; init; }

    /// <summary>Which fractional symbol <see cref="MlEngine.LpTree"/> branches on.</summary>
    public BranchingRule BranchingRule { get; init; }

    /// <summary>Checks what does not depend on the problem.</summary>
    internal void Validate()
    {
        if (!Enum.IsDefined(Engine) || !Enum.IsDefined(NodeOrder) || !Enum.IsDefined(BranchingRule))
        {
            throw Require.Fault(
                $"One of engine {Engine}, node order {NodeOrder} and branching rule {BranchingRule} does not exist.");
        }
        if (TimeLimit < TimeSpan.Zero)
            throw Require.Fault($"The time limit must not be negative, but is {TimeLimit.Value.TotalSeconds} s.");
        if (NodeLimit < 0)
            throw Require.Fault($"The node limit must not be negative, but is {NodeLimit}.");
        if (RelativeGap is not (>= 0 and < 1))
            throw Require.Fault($"The relative gap must be at least 0 and below 1, but is {RelativeGap}.");
        if (Threads is < 1 or > 4096)
            throw Require.Fault($"The number of threads must be between 1 and 4096, but is {Threads}.");
        if (!(LlrClip > 0))
            throw Require.Fault($"The LLR clip must be positive, but is {LlrClip}.");
        if (Soft && RelativeGap > 0)
            throw Require.Fault($"Soft output is exact, so it takes no gap. Clip the LLRs to save time.");
        if (Constraints is null || Constraints.Contains(null))
            throw Require.Fault($"Constraints is null or holds null.");
    }
}

/// <summary>The order in which <see cref="MlEngine.LpTree"/> takes open nodes.</summary>
public enum NodeOrder
{
    /// <summary>The newest node, which needs the least memory.</summary>
    DepthFirst,

    /// <summary>The node with the least bound.</summary>
    BestBound,
}

/// <summary>The symbol on which <see cref="MlEngine.LpTree"/> branches.</summary>
public enum BranchingRule
{
    /// <summary>The one nearest to zero.</summary>
    MostFractional,

    /// <summary>The first that is not ±1.</summary>
    FirstFractional,
}
