namespace Gobmd.Milp.Scip;

/// <summary>
/// A constraint that SCIP knows only through these calls. An exception in one ends the solve and is rethrown from it.
/// </summary>
internal interface IConstraintHandler
{
    /// <summary>Rows may be added before an LP is solved, at least once a node. False if one leaves it infeasible.</summary>
    bool PrepareLp();

    /// <summary>The node's LP is solved and has not pruned it. Rows may be added.</summary>
    ScipResult Separate();

    /// <summary>The node's LP solution is integral: accept it, cut it off, or have the node split or dropped.</summary>
    ScipResult EnforceLp(ReadOnlySpan<double> values);

    /// <summary>The node has no LP solution. Rows may not be added now.</summary>
    ScipResult EnforceWithoutLp();

    /// <summary>Whether SCIP may keep a candidate, given as the values of all variables.</summary>
    bool Check(ReadOnlySpan<double> values);

    /// <summary>Called after each node and each LP: the place to poll for a reason to stop.</summary>
    void OnProgress();
}
