namespace Gobmd.Milp;

/// <summary>The exact methods. They differ in speed, not in what <see cref="MlStatus.Optimal"/> means.</summary>
public enum MlEngine
{
    /// <summary><c>scip</c>: branch-and-cut in SCIP on summed tangents, lazy ones and one at each node.</summary>
    Scip,

    /// <summary><c>scip-paper</c>: the MILP in SCIP with lazy tangents and nothing else, as published.</summary>
    ScipPaper,

    /// <summary><c>incremental</c>: the paper's Algorithm 1, which re-solves the MILP after each round of tangents.</summary>
    Incremental,

    /// <summary><c>lp-tree</c>: the paper's Algorithm 2, a tree over linear programs.</summary>
    LpTree,

    /// <summary><c>tree</c>: managed branch-and-bound on the node relaxation. The fastest by far.</summary>
    Tree,

    /// <summary><c>exhaustive</c>: tries every symbol vector.</summary>
    Exhaustive,
}
