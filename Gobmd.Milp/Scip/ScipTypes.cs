namespace Gobmd.Milp.Scip;

/// <summary>SCIP_RESULT, as far as the handler answers with it.</summary>
internal enum ScipResult
{
    DidNotRun = 1,
    DidNotFind = 3,
    Feasible = 4,
    Infeasible = 5,
    Cutoff = 7,
    Separated = 8,
    SolveLp = 14,
}

/// <summary>SCIP_STATUS. Version 10 renumbered it.</summary>
internal enum ScipStatus
{
    Optimal = 1,
    Infeasible = 2,
    UserInterrupt = 10,
    TotalNodeLimit = 21,
    TimeLimit = 23,
}

/// <summary>SCIP_VARTYPE.</summary>
internal enum VariableType
{
    Binary = 0,
    Integer = 1,
    Continuous = 3,
}

/// <summary>SCIP_BRANCHDIR.</summary>
internal enum BranchDirection
{
    Down = 0,
    Up = 1,
}

/// <summary>A call into SCIP returned something other than SCIP_OKAY.</summary>
internal sealed class ScipException(int returnCode) : InvalidOperationException($"SCIP failed with return code {returnCode}.")
{
    private const int LpError = -6;

    /// <summary>Whether the LP solver gave up on the numbers, which says nothing about the state of the program.</summary>
    public bool IsNumerical => returnCode == LpError;
}
