using System.Runtime.CompilerServices;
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
    private nint[] transformed = [], picked = [];
    private double[] solutionValues = [];
    private double objectiveLimit = Infinity;
    private long coefficients;
    private bool endedCleanly;

    public ScipModel(ScipSetup setup)
    {
        instance = ScipInstance.Rent(setup);
        scip = instance.Pointer;
        instance.Callbacks.Attach(this, null);
        Check(SCIPcreateProbBasic(scip, "gobmd"));
    }

    public ReadOnlySpan<nint> Variables => CollectionsMarshal.AsSpan(variables);

    public int IntegerCount { get; private set; }

    public long Nodes => SCIPgetNTotalNodes(scip);

    /// <summary>SCIP's proven bound; infinite once it has shown that nothing is feasible.</summary>
    public double DualBound => SCIPgetDualbound(scip) is double bound and < Infinity ? bound : double.PositiveInfinity;

    /// <summary>The node that SCIP is at. Numbers start at 1.</summary>
    public (long Number, int Depth) CurrentNode
    {
        get
        {
            nint node = SCIPgetCurrentNode(scip);
            return (SCIPnodeGetNumber(node), SCIPnodeGetDepth(node));
        }
    }

    /// <summary>Whether SCIP solves an LP at every node, or at none.</summary>
    public bool SolvesLps { get; init; } = true;

    public void AddInteger(int lower, int upper)
    {
        AddVariable(lower, upper, 0, upper <= 1 ? VariableType.Binary : VariableType.Integer);
        IntegerCount++;
    }

    /// <summary>Adds a variable that is at least 0 and has this weight in the objective.</summary>
    public void AddCost(double weight = 1) => AddVariable(0, Infinity, weight, VariableType.Continuous);

    /// <summary>Adds the constraint lower ≤ Σ values · variables ≤ upper, before the solve.</summary>
    public void AddLinear(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double lower, double upper)
    {
        nint constraint;
        fixed (nint* chosen = Pick(Variables, indices))
        fixed (double* first = values)
            Check(SCIPcreateConsBasicLinear(scip, out constraint, "row", indices.Length, chosen, first, lower, upper));
        int added = SCIPaddCons(scip, constraint);
        Check(SCIPreleaseCons(scip, ref constraint));
        Check(added);
    }

    /// <summary>Has SCIP drop every node whose bound reaches <paramref name="limit"/>. The limit only ever falls.</summary>
    public void LimitObjective(double limit)
    {
        if (limit < objectiveLimit)
            Check(SCIPsetObjlimit(scip, objectiveLimit = limit));
    }

    public ScipStatus Solve(IConstraintHandler handler, TimeSpan? timeLimit, long nodeLimit, CancellationToken cancellation)
    {
        instance.Callbacks.Attach(this, handler);
        Check(SCIPsetIntParam(scip, "lp/solvefreq", SolvesLps ? 1 : -1));
        // The clocks cost a system call for each LP.
        Check(SCIPsetBoolParam(scip, "timing/enabled", timeLimit is null ? False : True));
        Check(SCIPsetRealParam(scip, "limits/time", timeLimit is TimeSpan left ? Math.Max(left.TotalSeconds, 0) : Infinity));
        Check(SCIPsetLongintParam(scip, "limits/totalnodes", nodeLimit));
        Check(SCIPtransformProb(scip));
        (transformed, solutionValues) = (new nint[variables.Count], new double[variables.Count]);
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

    /// <summary>All variables' values in a solution, or in the node's LP solution for 0. Valid until the next call.</summary>
    public ReadOnlySpan<double> Values(nint solution)
    {
        fixed (nint* all = transformed)
        fixed (double* first = solutionValues)
            Check(SCIPgetSolVals(scip, solution, transformed.Length, all, first));
        return solutionValues;
    }

    /// <summary>
    /// Adds Σ values · variables ≥ lower to the LP of this node and those below it. False if it leaves the node infeasible.
    /// A local cut need hold only in the node's box, and SCIP may drop it once it is slack.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public bool AddCut(ReadOnlySpan<int> indices, ReadOnlySpan<double> values, double lower, bool isLocal)
    {
        uint local = isLocal ? True : False;
        Check(SCIPcreateEmptyRowConshdlr(
            scip, out nint row, instance.Callbacks.NativeHandler, "cut", lower, Infinity, local, False, local));
        try
        {
            fixed (nint* chosen = Pick(transformed, indices))
            fixed (double* first = values)
                Check(SCIPaddVarsToRow(scip, row, indices.Length, chosen, first));
            Check(SCIPaddRow(scip, row, True, out uint infeasible));
            return infeasible == False;
        }
        finally
        {
            Check(SCIPreleaseRow(scip, ref row));
        }
    }

    /// <summary>The range of an integer variable at this node.</summary>
    [MethodImpl(Compile.Inline)]
    public (int Lower, int Upper) LocalBounds(int index) =>
        ((int)(SCIPvarGetLbLocal(transformed[index]) + 0.5), (int)(SCIPvarGetUbLocal(transformed[index]) + 0.5));

    /// <summary>SCIP's rule chooses among the candidates of the highest priority.</summary>
    public void SetPriority(int index, int priority) => Check(SCIPchgVarBranchPriority(scip, transformed[index], priority));

    /// <summary>The side to search first, should SCIP branch on this variable.</summary>
    public void SetDirection(int index, BranchDirection first) =>
        Check(SCIPchgVarBranchDirection(scip, transformed[index], first));

    /// <summary>Puts a variable before SCIP's rule, with the value to split at, where the LP has no fractional one.</summary>
    public void Nominate(int index, double value) => Check(SCIPaddExternBranchCand(scip, transformed[index], 1, value));

    public void Dispose() => instance.Return(endedCleanly && coefficients <= MostCoefficientsToReuse);

    private void AddVariable(double lower, double upper, double cost, VariableType type)
    {
        Check(SCIPcreateVarBasic(scip, out nint variable, "v", lower, upper, cost, type));
        variables.Add(variable);
        int added = SCIPaddVar(scip, variable);
        Check(SCIPreleaseVar(scip, ref variable));
        Check(added);
    }

    // Valid until the next call. With a binary for each point, a row can be too long for the stack.
    private nint[] Pick(ReadOnlySpan<nint> all, ReadOnlySpan<int> indices)
    {
        if (picked.Length < all.Length)
            picked = new nint[2 * all.Length];
        coefficients += indices.Length;
        for (int k = 0; k < indices.Length; k++)
            picked[k] = all[indices[k]];
        return picked;
    }
}
