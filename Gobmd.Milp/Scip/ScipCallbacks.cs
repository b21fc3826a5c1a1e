using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using static Gobmd.Milp.Scip.ScipNative;

namespace Gobmd.Milp.Scip;

/// <summary>The functions that SCIP calls. They forward to the managed handler, and no exception gets past them.</summary>
internal sealed unsafe class ScipCallbacks : IDisposable
{
    // After integrality, at 0, so that only integer points arrive; before the linear constraints, at -1000000.
    private const int Priority = -1;
    private const ulong NodeSolved = 0x700000, LpSolved = 0x4000000;

    private GCHandle self;
    private ScipModel? model;
    private IConstraintHandler? handler;
    private ExceptionDispatchInfo? fault;

    public ScipCallbacks() => self = GCHandle.Alloc(this);

    public nint NativeHandler { get; private set; }

    public void Install(nint scip)
    {
        nint data = GCHandle.ToIntPtr(self);
        // A handler that needs no constraints is asked for rows at every node, not at the root alone.
        Check(SCIPincludeConshdlrBasic(
            scip, out nint native, "likelihood", "w_i >= g_i(x), by lazy tangents", Priority, Priority, -1, False,
            (delegate* unmanaged<nint, nint, nint, int, int, uint, ScipResult*, int>)&OnEnforceLp,
            (delegate* unmanaged<nint, nint, nint, int, int, uint, uint, ScipResult*, int>)&OnEnforcePseudo,
            (delegate* unmanaged<nint, nint, nint, int, nint, uint, uint, uint, uint, ScipResult*, int>)&OnCheck,
            (delegate* unmanaged<nint, nint, nint, int, int, int, int>)&OnLock,
            data));
        NativeHandler = native;
        Check(SCIPsetConshdlrInitlp(scip, native, (delegate* unmanaged<nint, nint, nint, int, uint*, int>)&OnPrepareLp));
        Check(SCIPsetConshdlrSepa(
            scip, native, (delegate* unmanaged<nint, nint, nint, int, int, ScipResult*, int>)&OnSeparate, null, 1, 0, False));
        Check(SCIPincludeEventhdlrBasic(
            scip, out nint events, "progress", "polls for limits",
            (delegate* unmanaged<nint, nint, nint, nint, int>)&OnEvent, data));
        Check(SCIPsetEventhdlrInit(scip, events, (delegate* unmanaged<nint, nint, int>)&OnEventInit));
    }

    /// <summary>
    /// Names whom to call. SCIP asks for the locks once more while it frees a problem, so detach only after that.
    /// </summary>
    public void Attach(ScipModel? model, IConstraintHandler? handler)
    {
        this.model = model;
        this.handler = handler;
        fault = null;
    }

    public void ThrowIfFaulted() => fault?.Throw();

    public void Dispose() => self.Free();

    private static ScipCallbacks Of(nint data) => (ScipCallbacks)GCHandle.FromIntPtr(data).Target!;

    // A fault stops the solve by an interrupt, since an error code would make SCIP print its call stack.
    private static int Guard(
        nint scip, nint data, ScipResult* result, ScipResult onFault, nint solution, Func<ScipCallbacks, nint, ScipResult> call)
    {
        ScipCallbacks callbacks = Of(data);
        *result = onFault;
        try
        {
            if (callbacks.fault is null)
                *result = call(callbacks, solution);
        }
        catch (Exception exception)
        {
            callbacks.fault = ExceptionDispatchInfo.Capture(exception);
        }
        return callbacks.fault is null ? Okay : SCIPinterruptSolve(scip);
    }

    [UnmanagedCallersOnly]
    private static int OnEnforceLp(
        nint scip, nint native, nint constraints, int count, int useful, uint infeasible, ScipResult* result) =>
        Guard(scip, SCIPconshdlrGetData(native), result, ScipResult.Cutoff, 0,
            static (to, lp) => to.handler!.EnforceLp(to.model!.Values(lp)));

    [UnmanagedCallersOnly]
    private static int OnEnforcePseudo(
        nint scip, nint native, nint constraints, int count, int useful, uint infeasible, uint objectiveInfeasible,
        ScipResult* result) =>
        Guard(scip, SCIPconshdlrGetData(native), result, ScipResult.Cutoff, 0, static (to, _) => to.handler!.EnforceWithoutLp());

    [UnmanagedCallersOnly]
    private static int OnCheck(
        nint scip, nint native, nint constraints, int count, nint solution, uint integrality, uint rows, uint print,
        uint completely, ScipResult* result) =>
        Guard(scip, SCIPconshdlrGetData(native), result, ScipResult.Infeasible, solution, static (to, candidate) =>
            to.handler!.Check(to.model!.Values(candidate)) ? ScipResult.Feasible : ScipResult.Infeasible);

    [UnmanagedCallersOnly]
    private static int OnSeparate(nint scip, nint native, nint constraints, int count, int useful, ScipResult* result) =>
        Guard(scip, SCIPconshdlrGetData(native), result, ScipResult.Cutoff, 0, static (to, _) => to.handler!.Separate());

    [UnmanagedCallersOnly]
    private static int OnPrepareLp(nint scip, nint native, nint constraints, int count, uint* infeasible)
    {
        ScipResult result;
        int code = Guard(scip, SCIPconshdlrGetData(native), &result, ScipResult.Cutoff, 0,
            static (to, _) => to.handler!.PrepareLp() ? ScipResult.Feasible : ScipResult.Cutoff);
        *infeasible = result == ScipResult.Cutoff ? True : False;
        return code;
    }

    [UnmanagedCallersOnly]
    private static int OnEvent(nint scip, nint events, nint happening, nint data)
    {
        ScipResult ignored;
        return Guard(scip, SCIPeventhdlrGetData(events), &ignored, ScipResult.DidNotRun, 0, static (to, _) =>
        {
            to.handler!.OnProgress();
            return ScipResult.DidNotRun;
        });
    }

    [UnmanagedCallersOnly]
    private static int OnEventInit(nint scip, nint events) => SCIPcatchEvent(scip, NodeSolved | LpSolved, events, 0, null);

    // Without locks SCIP would take each variable for unconstrained and fix it.
    // An integer may move neither way; the others not down.
    [UnmanagedCallersOnly]
    private static int OnLock(nint scip, nint native, nint constraint, int lockType, int positive, int negative)
    {
        ScipModel model = Of(SCIPconshdlrGetData(native)).model!;
        ReadOnlySpan<nint> variables = model.Variables;
        int code = Okay, both = positive + negative;
        for (int index = 0; index < variables.Length && code == Okay; index++)
        {
            (int down, int up) = index < model.IntegerCount ? (both, both) : (positive, negative);
            code = SCIPaddVarLocksType(scip, variables[index], lockType, down, up);
        }
        return code;
    }
}
