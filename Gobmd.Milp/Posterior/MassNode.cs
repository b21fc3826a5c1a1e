using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The amplitudes that each symbol may still take, and the tangents at a real point z that bound their mass. There is one per
/// depth. Padding is a symbol that is fixed at its lowest amplitude and has no column.
/// </summary>
internal sealed unsafe class MassNode
{
    private readonly AlignedBlock memory;
    private readonly int floats;

    public MassNode(ScaledProblem problem, int levels)
    {
        int stride = Lanes.Pad(problem.Columns);
        floats = problem.PaddedRows + (levels + 5) * stride;
        memory = new AlignedBlock(floats);
        Base = memory.Take(problem.Rows);
        Costs = memory.Take(levels * stride);
        Lower = memory.Take(stride);
        Upper = memory.Take(stride);
        Z = memory.Take(stride);
        Gradient = memory.Take(stride);
        Live = (int*)memory.Take(stride);
    }

    /// <summary>The offset plus the share of A·x of the symbols that are not live.</summary>
    public float* Base { get; }

    /// <summary>The prior's cost of each amplitude, level by level; infinite where the node lacks it.</summary>
    public float* Costs { get; }

    public float* Lower { get; }

    public float* Upper { get; }

    public float* Z { get; }

    /// <summary>Of the terms at z; zero for symbols that are not live.</summary>
    public float* Gradient { get; }

    /// <summary>The symbols that were free when the tangents were taken.</summary>
    public int* Live { get; }

    public int LiveCount { get; set; }

    public TangentSum Tangents { get; set; }

    [MethodImpl(Compile.Inline)]
    public void CopyFrom<T>(MassNode parent)
        where T : struct, ILanes<T>
    {
        float* source = parent.Base, target = Base;
        for (nint k = 0, count = floats; k < count; k += T.Count)
            T.Store(target + k, T.Load(source + k));
        (LiveCount, Tangents) = (parent.LiveCount, parent.Tangents);
    }
}
