namespace Gobmd.Milp;

/// <summary>How a solve ended. The lower bound is valid whatever the status.</summary>
public enum MlStatus
{
    /// <summary>
    /// Proven: objective − lower bound ≤ 1e-6 · max(1, objective). Where the objective f is below 1, the engines scip, tree and
    /// exhaustive also prove ln f least to within 1e-6 · max(1, |ln f|).
    /// </summary>
    Optimal,

    /// <summary>The time limit ended the search.</summary>
    TimeLimit,

    /// <summary>The node limit ended the search.</summary>
    NodeLimit,

    /// <summary>Proven within <see cref="MlOptions.RelativeGap"/>, but not optimal.</summary>
    GapLimit,

    /// <summary>The caller cancelled the search.</summary>
    Cancelled,

    /// <summary>No symbol vector meets the side constraints.</summary>
    Infeasible,

    /// <summary>
    /// The numbers are too extreme for an engine that rests on linear programs, or for a double to hold the LLR tolerance.
    /// </summary>
    Unproven,
}
