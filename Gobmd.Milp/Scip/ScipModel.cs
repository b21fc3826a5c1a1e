using System.Runtime.InteropServices;
using static Gobmd.Milp.Scip.ScipNative;

namespace Gobmd.Milp.Scip;

/// <summary>
/// One minimisation problem in SCIP. Variables are known by the order in which they were added, integers first.
/// </summary>
internal sealed unsafe class ScipModel : IDisposable
{
    private const long MostCoefficientsToReuse = 1 << 18;

    private readonly ScipInstance instance;
    private readonly nint scip;
    private readonly List<nint> variables = [];
    private nint[] transformed = [];
    private long coefficients;
    private bool endedCleanly;

    public ScipModel(bool isLean)
    {
        instance = ScipInstance.Rent(isLean);
        scip = instance.Pointer;
        instance.Callbacks.Attach(this, null);
        Check(SCIPcreateProbBasic(scip, "gobmd"));
    }

    public ReadOnlySpan<nint> Variables => CollectionsMarshal.AsSpan(variables);

    public int IntegerCount { get; private set; }

    public long Nodes => SCIPgetNTotalNodes(scip);

    /// <summary>SCIP's proven bound; infinite once it has shown that nothing is feasible.</summary>
    public double DualBound => SCIPgetDualbound(scip) is double bound and < Infinity ? bound : double.PositiveInfinity;

    /// <summary>The node that SCIP is at, and its parent; the root's parent is 0.</summary>
    public (long Number, long Parent, int Depth) CurrentNode
    {
        get
        {
            nint node = SCIPgetCurrentNode(scip), parent = SCIPnodeGetParent(node);
            return (SCIPnodeGetNumber(node), parent == 0 ? 0 : SCIPnodeGetNumber(parent), SCIPnodeGetDepth(node));
        }
    }

    public void AddInteger(int lower, int upper)
    {
        AddVariable(lower, upper, 0, upper <= 1 ? VariableType.Binary : VariableType.Integer);
        IntegerCount++;
    }

    /// <summary>Adds a variable that is at least 0 and counts once in the objective.</summary>
    public void AddCost() => AddVariable(0, Infinity, 1, VariableType.Continuous);

    /// <summary>
    /// Adds lower ≤ Σ values · variables ≤ upper. If <paramref name="isImplied"/> by the handler, only LPs see it.
    /// </summary>
    public void AddLinear(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double lower, double upper, bool isImplied)
    {
        nint* chosen = stackalloc nint[indices.Length];
        Pick(indices, chosen);
        uint active = isImplied ? False : True;
        nint constraint;
        fixed (double* first = values)
        {
            Check(SCIPcreateConsLinear(
                scip, out constraint, "row", indices.Length, chosen, first, Math.Max(lower, -Infinity), Math.Min(upper, Infinity),
                True, active, active, active, active, False, False, False, False, False));
        }
        AddAndRelease(constraint);
    }

    /// <summary>Chooses between presolving with an LP at the root, and a search that starts with neither.</summary>
    public void UseRootLp(bool wanted)
    {
        Check(SCIPsetIntParam(scip, "presolving/maxrounds", wanted ? -1 : 0));
        Check(SCIPsetIntParam(scip, "lp/solvefreq", wanted ? 0 : -1));
    }

    public ScipStatus Solve(IConstraintHandler handler, TimeSpan? timeLimit, long nodeLimit, CancellationToken cancellation)
    {
        instance.Callbacks.Attach(this, handler);
        // SCIP skips a handler that holds no constraint.
        Check(SCIPcreateCons(
            scip, out nint constraint, "likelihood", instance.Callbacks.NativeHandler, 0, True, True, True, True, True,
            False, False, False, False, False));
        AddAndRelease(constraint);
        Check(SCIPsetRealParam(scip, "limits/time", timeLimit is TimeSpan left ? Math.Max(left.TotalSeconds, 0) : Infinity));
        Check(SCIPsetLongintParam(scip, "limits/totalnodes", nodeLimit));
        Check(SCIPtransformProb(scip));
        transformed = new nint[variables.Count];
        for (int index = 0; index < transformed.Length; index++)
            Check(SCIPgetTransformedVar(scip, variables[index], out transformed[index]));

        int code;
        // This only sets flags, which end a long LP. SCIPsolve clears them on entry, so the handler polls as well.
        using (cancellation.Register(() => _ = SCIPinterruptLP(scip, True)))
            code = SCIPsolve(scip);
        instance.Callbacks.ThrowIfFaulted();
        Check(code);
        endedCleanly = !cancellation.IsCancellationRequested;
        return SCIPgetStatus(scip);
    }

    public void Interrupt() => Check(SCIPinterruptSolve(scip));

    /// <summary>The values of all variables in a solution; in the node's LP solution for 0.</summary>
    public double[] Values(nint solution)
    {
        var values = new double[variables.Count];
        fixed (nint* all = Variables)
        fixed (double* first = values)
            Check(SCIPgetSolVals(scip, solution, values.Length, all, first));
        return values;
    }

    /// <summary>Hands SCIP a solution during the solve. It goes through the handler's check.</summary>
    public void TrySolution(ReadOnlySpan<double> values)
    {
        Check(SCIPcreateOrigSol(scip, out nint solution, 0));
        fixed (nint* all = Variables)
        fixed (double* first = values)
            Check(SCIPsetSolVals(scip, solution, values.Length, all, first));
        Check(SCIPtrySolFree(scip, ref solution, False, False, True, True, True, out _));
    }

    /// <summary>
    /// Adds the globally valid cut Σ values · variables ≥ lower to the LP. False if it leaves the node infeasible.
    /// </summary>
    public bool AddCut(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double lower)
    {
        nint* chosen = stackalloc nint[indices.Length];
        Pick(indices, chosen);
        Check(SCIPcreateEmptyRowConshdlr(
            scip, out nint row, instance.Callbacks.NativeHandler, "cut", lower, Infinity, False, False, True));
        try
        {
            fixed (double* first = values)
                Check(SCIPaddVarsToRow(scip, row, indices.Length, chosen, first));
            Check(SCIPaddRow(scip, row, True, out uint infeasible));
            if (!instance.IsLean)
                Check(SCIPaddPoolCut(scip, row));
            return infeasible == False;
        }
        finally
        {
            Check(SCIPreleaseRow(scip, ref row));
        }
    }

    public (double Lower, double Upper) LocalBounds(int index) =>
        (SCIPvarGetLbLocal(transformed[index]), SCIPvarGetUbLocal(transformed[index]));

    public void RaiseLower(int index, double bound) => Check(SCIPchgVarLb(scip, transformed[index], bound));

    public void ReduceUpper(int index, double bound) => Check(SCIPchgVarUb(scip, transformed[index], bound));

    public void RaiseNodeBound(double bound) => Check(SCIPupdateLocalLowerbound(scip, Math.Min(bound, Infinity / 100)));

    /// <summary>Puts a variable before SCIP's branching rule, with the value to split at and the side to search first.</summary>
    public void Nominate(int index, double score, double value, BranchDirection first)
    {
        Check(SCIPchgVarBranchDirection(scip, transformed[index], first));
        Check(SCIPaddExternBranchCand(scip, transformed[index], score, value));
    }

    public void Dispose() => instance.Return(endedCleanly && coefficients <= MostCoefficientsToReuse);

    private void AddVariable(double lower, double upper, double cost, VariableType type)
    {
        Check(SCIPcreateVarBasic(scip, out nint variable, "v", lower, upper, cost, type));
        variables.Add(variable);
        int added = SCIPaddVar(scip, variable);
        Check(SCIPreleaseVar(scip, ref variable));
        Check(added);
    }

    private void AddAndRelease(nint constraint)
    {
        int added = SCIPaddCons(scip, constraint);
        Check(SCIPreleaseCons(scip, ref constraint));
        Check(added);
    }

    private void Pick(ReadOnlySpan<int> indices, nint* chosen)
    {
        coefficients += indices.Length;
        for (int k = 0; k < indices.Length; k++)
            chosen[k] = variables[indices[k]];
    }
}
