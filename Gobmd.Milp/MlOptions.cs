using Gobmd.Signal;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp;

/// <summary>How to solve. The defaults prove the optimum with <see cref="MlEngine.Scip"/>, however long it takes.</summary>
public sealed record MlOptions
{
    internal static readonly MlOptions Default = new();

    /// <summary>The properties that are also flags and keywords.</summary>
    internal static SettingTable<MlOptions> Table { get; } = new SettingTable<MlOptions>(Default)
        .Choice("engine", MlNames.Engines, "The method; tree is the fastest.",
            o => (int)o.Engine, (o, index) => o with { Engine = (MlEngine)index })
        .Int("threads", "N", "Threads across the problems (all cores unless set), or within the only one for tree.",
            o => o.Threads, (o, value) => o with { Threads = value }, SettingRule.Threads)
        .Number("time-limit", "SECONDS", "Per problem.",
            o => o.TimeLimit?.TotalSeconds, (o, seconds) => o with { TimeLimit = Limit(seconds) }, SettingRule.AtLeast(0))
        .Long("node-limit", "NODES", "Search nodes per problem.",
            o => o.NodeLimit, (o, value) => o with { NodeLimit = value }, SettingRule.AtLeast(0))
        .Number("gap", "G", "Stop when objective - bound <= G * max(1, objective).",
            o => o.RelativeGap, (o, value) => o with { RelativeGap = value }, SettingRule.Fraction)
        .Switch("soft", "Also find the exact LLR of every bit.", o => o.Soft, (o, value) => o with { Soft = value })
        .Choice("llr", MlNames.LlrKinds, "With `soft`: from the best x on each side, or summed over all x (tree, exhaustive).",
            o => (int)o.Llr, (o, index) => o with { Llr = (LlrKind)index })
        .Number("llr-tolerance", "T", "With `llr` app: the proven error of each LLR. Larger is faster.",
            o => o.LlrTolerance, (o, value) => o with { LlrTolerance = value },
            new("above 0 and at most 10", value => value is > 0 and <= 10))
        .Number("llr-clip", "C", "With `soft`: the largest LLR size. Smaller is faster.",
            o => o.LlrClip, (o, value) => o with { LlrClip = value }, SettingRule.Positive)
        .Choice("node-order", ["depth-first", "best-bound"], "For lp-tree: the next node.",
            o => (int)o.NodeOrder, (o, index) => o with { NodeOrder = (NodeOrder)index })
        .Choice("branching", ["most-fractional", "first-fractional"], "For lp-tree: the symbol to branch on.",
            o => (int)o.BranchingRule, (o, index) => o with { BranchingRule = (BranchingRule)index });

    /// <summary>The method.</summary>
    public MlEngine Engine { get; init; }

    /// <summary>Wall-clock time per problem, after which the best point so far is returned.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>Nodes per problem, after which the best point so far is returned.</summary>
    public long? NodeLimit { get; init; }

    /// <summary>Settle for objective − lower bound ≤ this · max(1, objective). Zero asks for the optimum.</summary>
    public double RelativeGap { get; init; }

    /// <summary>An x, in the form of <see cref="MlResult.Symbols"/>, that the result will be no worse than.</summary>
    public IReadOnlyList<int>? StartingPoint { get; init; }

    /// <summary>Told about four times a second how a long solve stands, on a thread that is solving.</summary>
    public IProgress<MlProgress>? Progress { get; init; }

    /// <summary>
    /// Threads across a batch (all cores unless set), or within one problem for <see cref="MlEngine.Tree"/> (one unless set).
    /// The symbols do not depend on it.
    /// </summary>
    public int? Threads { get; init; }

    /// <summary>Also find the exact LLR of every bit.</summary>
    public bool Soft { get; init; }

    /// <summary>With <see cref="Soft"/>: which LLR; max-log unless set.</summary>
    public LlrKind Llr { get; init; }

    /// <summary>With <see cref="LlrKind.App"/>: each LLR is proven to within this. A larger tolerance is faster.</summary>
    public double LlrTolerance { get; init; } = 0.01;

    /// <summary>With <see cref="Soft"/>: the largest LLR size that matters. A smaller clip is faster.</summary>
    public double LlrClip { get; init; } = double.PositiveInfinity;

    /// <summary>Linear constraints on x, for <see cref="MlEngine.Scip"/> only.</summary>
    public IReadOnlyList<LinearConstraint> Constraints { get; init; } = [];

    /// <summary>Which open node <see cref="MlEngine.LpTree"/> takes next.</summary>
    public NodeOrder NodeOrder { get; init; }

    /// <summary>Which fractional symbol <see cref="MlEngine.LpTree"/> branches on.</summary>
    public BranchingRule BranchingRule { get; init; }

    /// <summary>Over thirty years counts as no limit, since a <see cref="TimeSpan"/> cannot hold infinity.</summary>
    private static TimeSpan? Limit(double seconds) => seconds > 1e9 ? null : TimeSpan.FromSeconds(seconds);

    /// <summary>Checks what does not depend on the problem.</summary>
    internal void Validate()
    {
        Table.Check(this);
        if (Llr == LlrKind.App && !Soft)
            throw Require.Fault($"`llr` needs `soft`.");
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
