namespace Gobmd.Milp.Scip;

/// <summary>
/// A constraint that SCIP knows only through these calls. An exception in one ends the solve and is rethrown from it.
/// </summary>
internal interface IConstraintHandler
{
    /// <summary>Whether a candidate, given as the values of all variables, meets the constraint.</summary>
    bool Check(ReadOnlySpan<double> values);

    /// <summary>The node's LP solution is integral: accept it, cut it off, or have the node split or dropped.</summary>
    ScipResult EnforceLp(ReadOnlySpan<double> values);

    /// <summary>The node has no LP solution. Rows may not be added now.</summary>
    ScipResult EnforceWithoutLp();

    /// <summary>Called at each node before its LP, and again whenever its box has shrunk.</summary>
    ScipResult Propagate();

    /// <summary>Called after each node and each LP: the place to poll for a reason to stop.</summary>
    void OnProgress();
}
