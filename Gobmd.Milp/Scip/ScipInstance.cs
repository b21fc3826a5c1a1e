using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using static Gobmd.Milp.Scip.ScipNative;

namespace Gobmd.Milp.Scip;

/// <summary>The one owner of a SCIP pointer, with its plugins and callbacks installed. One thread uses it at a time.</summary>
internal sealed class ScipInstance : SafeHandle
{
    // Setting up SCIP costs more than solving a small problem, so instances are used again.
    private static readonly ConcurrentBag<ScipInstance>[] Idle = [[], []];

    private readonly ScipSetup setup;

    private ScipInstance(ScipSetup setup)
        : base(0, ownsHandle: true)
    {
        ScipLibrary.EnsureLoaded();
        Check(SCIPcreate(out nint scip));
        SetHandle(scip);
        this.setup = setup;
        ScipSettings.Apply(scip, setup);
        Callbacks.Install(scip);
    }

    public ScipCallbacks Callbacks { get; } = new();

    public nint Pointer => handle;

    public override bool IsInvalid => handle == 0;

    public static ScipInstance Rent(ScipSetup setup) => Idle[(int)setup].TryTake(out ScipInstance? idle) ? idle : new(setup);

    /// <summary>Frees the problem, and keeps the instance for the next one if that is safe and it holds little memory.</summary>
    public void Return(bool mayReuse)
    {
        ConcurrentBag<ScipInstance> idle = Idle[(int)setup];
        if (mayReuse && idle.Count < 2 * Environment.ProcessorCount && SCIPfreeProb(handle) == Okay)
        {
            Callbacks.Attach(null, null);
            idle.Add(this);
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
}
