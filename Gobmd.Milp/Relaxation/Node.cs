using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// A box of symbols and a real point z near the minimum of f over it. There is one per depth, reused throughout the search.
/// The per-symbol arrays are by position, in the order of <see cref="Columns"/>.
/// </summary>
/// <remarks>
/// A symbol is live until it is retired: fixed, and added into <see cref="Base"/>. Retired symbols and padding have a zero
/// gradient and Lower = Z = Upper, so vector loops may run over them.
/// </remarks>
internal sealed unsafe class Node
{
    private readonly AlignedBlock memory;
    private readonly int plainFloats, floats, columnCount;
    private readonly int* retiring;
    private readonly float* retiringValues;

    public Node(ScaledProblem problem, int depth)
    {
        (Depth, columnCount) = (depth, problem.Columns);
        plainFloats = 2 * problem.PaddedRows + 7 * Lanes.Pad(columnCount);
        floats = plainFloats + 2 * Lanes.Pad(columnCount);
        memory = new AlignedBlock(floats + 2 * Lanes.Pad(columnCount));
        Base = memory.Take(problem.Rows);
        Samples = memory.Take(problem.Rows);
        Columns = (int*)memory.Take(columnCount);
        LiveColumns = (int*)memory.Take(columnCount);
        LivePositions = (int*)memory.Take(columnCount);
        Z = memory.Take(columnCount);
        Lower = memory.Take(columnCount);
        Upper = memory.Take(columnCount);
        Gradient = memory.Take(columnCount);
        Shift = memory.Take(columnCount);
        Centre = memory.Take(columnCount);
        retiring = (int*)memory.Take(columnCount);
        retiringValues = memory.Take(columnCount);
    }

    public int Depth { get; }

    /// <summary>The offset plus the retired symbols' share of A·x. Bounds rest on this.</summary>
    public float* Base { get; }

    /// <summary>The offset plus A·z. It may drift from that, as it only says where to take tangents.</summary>
    public float* Samples { get; }

    public int* Columns { get; }

    public int* LiveColumns { get; }

    /// <summary>Rising.</summary>
    public int* LivePositions { get; }

    public float* Z { get; }

    public float* Lower { get; }

    public float* Upper { get; }

    /// <summary>The gradient of f at z.</summary>
    public float* Gradient { get; }

    /// <summary>With a <see cref="Minorant"/>: each symbol's μ, which is zero once it is retired.</summary>
    public float* Shift { get; }

    /// <summary>With a <see cref="Minorant"/>: midway between the two amplitudes that a symbol had when it got its μ.</summary>
    public float* Centre { get; }

    /// <summary>The parabolas that stand in for the terms of f; null for plain tangents.</summary>
    public Minorant? Minorant { get; set; }

    /// <summary>The samples are within this many roundings of their reach from the offset plus A·z.</summary>
    public float Drift { get; set; }

    public int LiveCount { get; set; }

    /// <summary>Every live symbol stands before this position.</summary>
    public int Extent { get; set; }

    /// <summary>f at z.</summary>
    public float Value { get; set; }

    /// <summary>A proven lower bound on f over the box.</summary>
    public double Bound { get; set; }

    /// <summary>
    /// Which <see cref="QuadraticModel"/> steers this node, and which filling of it; see <see cref="ModelStore{T}"/>.
    /// </summary>
    public (int Slot, long Stamp) Model { get; set; }

    /// <summary>How many nodes in a row, down to this one, had a bound that rounding error kept from deciding.</summary>
    public int Doubts { get; set; }

    /// <summary>While the search is below this node: the half of it that is still to come, if any.</summary>
    public Interval? Waiting { get; set; }

    /// <summary>
    /// The drift of samples just computed: a rounding for each symbol, live or retired, and a few for A itself.
    /// </summary>
    public static float FreshDrift(ScaledProblem problem) => problem.Columns + 4;

    /// <summary>Makes this the node of a box, with every symbol live and z at its centre. The caller sets the samples.</summary>
    [MethodImpl(Compile.Hot)]
    public void Reset(ScaledProblem problem, SymbolBox box)
    {
        for (int j = 0; j < columnCount; j++)
        {
            Columns[j] = LiveColumns[j] = LivePositions[j] = j;
            (Lower[j], Upper[j], Z[j]) = (box.Lower[j], box.Upper[j], (box.Lower[j] + box.Upper[j]) / 2f);
        }
        new Span<float>(problem.Offset, problem.PaddedRows).CopyTo(new Span<float>(Base, problem.PaddedRows));
        (LiveCount, Extent, Bound, Model, Doubts) = (columnCount, columnCount, 0, default, 0);
        (Minorant, Drift) = (null, FreshDrift(problem));
    }

    [MethodImpl(Compile.Inline)]
    public void CopyFrom(Node parent)
    {
        int length = parent.Minorant is null ? plainFloats : floats;
        new Span<float>(parent.Base, length).CopyTo(new Span<float>(Base, length));
        (Minorant, Drift) = (parent.Minorant, parent.Drift);
        (LiveCount, Extent, Value) = (parent.LiveCount, parent.Extent, parent.Value);
        (Bound, Model, Doubts) = (parent.Bound, parent.Model, parent.Doubts);
    }

    [MethodImpl(Compile.Inline)]
    public void Restrict(Interval interval) =>
        (Lower[interval.Position], Upper[interval.Position]) = (interval.Lower, interval.Upper);

    /// <summary>Whether some symbol has more than one amplitude left, and whether z lies outside the box.</summary>
    [MethodImpl(Compile.Inline)]
    public (bool HasFree, bool IsDisplaced) Survey<T>()
        where T : struct, ILanes<T>
    {
        uint free = 0, displaced = 0;
        for (int a = 0; a < Extent; a += T.Count)
        {
            T z = T.Load(Z + a), lower = T.Load(Lower + a), upper = T.Load(Upper + a);
            free |= T.LessMask(lower, upper);
            displaced |= T.LessMask(z, lower) | T.LessMask(upper, z);
        }
        return (free != 0, displaced != 0);
    }

    /// <summary>
    /// Adds the fixed symbols into the base, so that they cost no more products. One that z has yet to reach stays.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void RetireFixed<T>(ScaledProblem problem)
        where T : struct, ILanes<T>
    {
        int kept = 0, count = 0;
        int* positions = LivePositions, columns = LiveColumns, leaving = retiring;
        float* lower = Lower, upper = Upper, z = Z, values = retiringValues;
        for (int k = 0, live = LiveCount; k < live; k++)
        {
            int a = positions[k], column = columns[k];
            positions[kept] = a;
            columns[kept] = leaving[count] = column;
            values[count] = lower[a];
            int done = (lower[a] == upper[a] & z[a] == lower[a]) ? 1 : 0;
            count += done;
            kept += 1 - done;
        }
        LiveCount = kept;
        if (count == 0)
            return;
        MatrixKernels<T>.Combine(problem, Base, Base, leaving, values, count);
        for (nint a = 0; a < Extent; a += T.Count)
        {
            T low = T.Load(lower + a), slack = T.Load(upper + a) - low + T.Abs(T.Load(z + a) - low);
            T.Store(Gradient + a, T.IfLess(0f, slack, T.Load(Gradient + a), 0f));
            T.Store(Shift + a, T.IfLess(0f, slack, T.Load(Shift + a), 0f));
        }
    }

    /// <summary>Moves the live symbols to the first positions.</summary>
    [MethodImpl(Compile.Hot)]
    public void Compact()
    {
        for (int a = 0; a < LiveCount; a++)
        {
            int b = LivePositions[a];
            LivePositions[a] = a;
            (Columns[a], Columns[b]) = (Columns[b], Columns[a]);
            (Z[a], Z[b]) = (Z[b], Z[a]);
            (Lower[a], Lower[b]) = (Lower[b], Lower[a]);
            (Upper[a], Upper[b]) = (Upper[b], Upper[a]);
            (Gradient[a], Gradient[b]) = (Gradient[b], Gradient[a]);
            if (Minorant is not null)
                (Shift[a], Shift[b], Centre[a]) = (Shift[b], a == b ? Shift[b] : 0, Centre[b]);
        }
        Extent = LiveCount;
    }

    /// <summary>Writes one of the per-symbol arrays in the order of x.</summary>
    [MethodImpl(Compile.Hot)]
    public void Scatter(float* values, Span<int> x)
    {
        for (int a = 0; a < columnCount; a++)
            x[Columns[a]] = (int)values[a];
    }

    public SymbolBox ToBox()
    {
        var box = new SymbolBox(new int[columnCount], new int[columnCount]);
        Scatter(Lower, box.Lower);
        Scatter(Upper, box.Upper);
        return box;
    }
}

/// <summary>A range of amplitudes for the symbol at one position of a node.</summary>
internal readonly record struct Interval(int Position, float Lower, float Upper);

/// <summary>The two halves of a node, the likelier first.</summary>
internal readonly record struct Branching(Interval First, Interval Second);
