using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using static Gobmd.Milp.Scip.ScipNative;

namespace Gobmd.Milp.Scip;

/// <summary>The one owner of a SCIP pointer, with its plugins and callbacks installed. One thread uses it at a time.</summary>
internal sealed class ScipInstance : SafeHandle
{
    // Setting up SCIP costs more than solving a typical problem, so lean instances are used again.
    private static readonly ConcurrentBag<ScipInstance> Idle = [];

    private ScipInstance(bool isLean)
        : base(0, ownsHandle: true)
    {
        ScipLibrary.EnsureLoaded();
        Check(SCIPcreate(out nint scip));
        SetHandle(scip);
        IsLean = isLean;
        SCIPsetMessagehdlrQuiet(scip, True);
        Check(SCIPsetIntParam(scip, "display/verblevel", 0));
        Check(SCIPsetBoolParam(scip, "misc/catchctrlc", False));
        Check(SCIPsetIntParam(scip, "misc/usesymmetry", 0));
        if (isLean)
            IncludeLeanPlugins(scip);
        else
            Check(SCIPincludeDefaultPlugins(scip));
        Callbacks.Install(scip, propagates: isLean);
    }

    /// <summary>Whether it has only what a search without LPs needs, rather than SCIP's default plugins.</summary>
    public bool IsLean { get; }

    public ScipCallbacks Callbacks { get; } = new();

    public nint Pointer => handle;

    public override bool IsInvalid => handle == 0;

    public static ScipInstance Rent(bool isLean) =>
        isLean && Idle.TryTake(out ScipInstance? idle) ? idle : new ScipInstance(isLean);

    /// <summary>Frees the problem, and keeps the instance for the next one if that is safe and it holds little memory.</summary>
    public void Return(bool mayReuse)
    {
        if (mayReuse && IsLean && Idle.Count < 2 * Environment.ProcessorCount && SCIPfreeProb(handle) == Okay)
        {
            Callbacks.Attach(null, null);
            Idle.Add(this);
        }
        else
        {
            Dispose();
        }
    }

    protected override bool ReleaseHandle()
    {
        bool freed = SCIPfree(ref handle) == Okay;
        Callbacks.Dispose();
        return freed;
    }

    private static void IncludeLeanPlugins(nint scip)
    {
        Check(SCIPincludeConshdlrLinear(scip));
        Check(SCIPincludeConshdlrIntegral(scip));
        Check(SCIPincludeNodeselDfs(scip));
        Check(SCIPincludeBranchruleMostinf(scip));
        Check(SCIPsetIntParam(scip, "presolving/maxrestarts", 0));
        Check(SCIPsetIntParam(scip, "separating/maxrounds", 0));
        Check(SCIPsetIntParam(scip, "separating/maxroundsroot", 0));
        Check(SCIPsetIntParam(scip, "lp/scaling", 0));
        // The propagator reads and sets the bounds of each symbol, so presolving must not replace one by others.
        foreach (string name in (string[])["presolving/donotaggr", "presolving/donotmultaggr", "misc/usesmalltables"])
            Check(SCIPsetBoolParam(scip, name, True));
        foreach (string name in (string[])[
            "conflict/enable", "misc/allowstrongdualreds", "misc/allowweakdualreds", "misc/usevartable", "misc/useconstable",
            "misc/transorigsols", "misc/calcintegral", "timing/statistictiming", "lp/presolving"])
        {
            Check(SCIPsetBoolParam(scip, name, False));
        }
    }
}
