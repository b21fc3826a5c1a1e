using System.Diagnostics;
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
    private readonly int columnCount;

    // How many floats a child copies, from Base on: without a minorant, and with one.
    private readonly int plainFloats, floats;

    // Scratch of RetireFixed: the columns that leave, and their amplitudes.
    private readonly int* retiring;
    private readonly float* retiringValues;

    public Node(ScaledProblem problem, int depth)
    {
        Depth = depth;
        columnCount = problem.Columns;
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
        Debug.Assert(Base + plainFloats == Shift, "What every child copies lies in one run, from Base on.");
        Debug.Assert(Base + floats == retiring, "What only a minorant needs follows it, and the scratch comes last.");
    }

    public int Depth { get; }

    /// <summary>The offset plus the retired symbols' share of A·x. Bounds rest on this.</summary>
    public float* Base { get; }

    /// <summary>The offset plus A·z. It may drift from that, as it only says where to take tangents.</summary>
    public float* Samples { get; }

    /// <summary>For each position, the symbol's index in x.</summary>
    public int* Columns { get; }

    /// <summary>For each live symbol, its index in x.</summary>
    public int* LiveColumns { get; }

    /// <summary>For each live symbol, its position. They rise.</summary>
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

    /// <summary>The most that each row's sample can be at a winner, if an enumeration was tried here or above.</summary>
    public float[]? Tops { get; set; }

    /// <summary>After a failed enumeration: how small a node must be for <see cref="Finisher{T}"/> to try again.</summary>
    public double RetrySize { get; set; }

    /// <summary>The samples are within this many roundings of their reach from the offset plus A·z.</summary>
    public float Drift { get; set; }

    public int LiveCount { get; private set; }

    /// <summary>Every live symbol stands before this position.</summary>
    public int Extent { get; private set; }

    /// <summary>f at z.</summary>
    public float Value { get; set; }

    /// <summary>A proven lower bound on f over the box.</summary>
    public double Bound { get; set; }

    /// <summary>
    /// Which <see cref="QuadraticModel"/> steers this node, and which filling of it; see <see cref="ModelStore{T}"/>.
    /// </summary>
    public (int Slot, long Stamp) Model { get; set; }

    /// <summary>How many nodes in a row, down to this one, had a bound that rounding error kept from deciding.</summary>
    public int CloseCalls { get; set; }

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
        Debug.Assert(box.Lower.Length == columnCount, "The box has a range for each symbol.");
        for (int j = 0; j < columnCount; j++)
        {
            Columns[j] = LiveColumns[j] = LivePositions[j] = j;
            (Lower[j], Upper[j]) = (box.Lower[j], box.Upper[j]);
            Z[j] = (box.Lower[j] + box.Upper[j]) / 2f;
        }
        new Span<float>(problem.Offset, problem.PaddedRows).CopyTo(new Span<float>(Base, problem.PaddedRows));
        LiveCount = Extent = columnCount;
        Bound = 0;
        CloseCalls = 0;
        Model = default;
        Minorant = null;
        Tops = null;
        RetrySize = double.PositiveInfinity;
        Drift = FreshDrift(problem);
    }

    /// <summary>Takes all but the depth and the waiting half from another node.</summary>
    [MethodImpl(Compile.Inline)]
    public void CopyFrom(Node parent)
    {
        Debug.Assert(parent != this && parent.floats == floats, "The parent is another node of the same layout.");
        int length = parent.Minorant is null ? plainFloats : floats;
        new Span<float>(parent.Base, length).CopyTo(new Span<float>(Base, length));
        LiveCount = parent.LiveCount;
        Extent = parent.Extent;
        Value = parent.Value;
        Drift = parent.Drift;
        Bound = parent.Bound;
        CloseCalls = parent.CloseCalls;
        Model = parent.Model;
        Minorant = parent.Minorant;
        Tops = parent.Tops;
        RetrySize = parent.RetrySize;
    }

    /// <summary>Gives one symbol a narrower range.</summary>
    [MethodImpl(Compile.Inline)]
    public void Restrict(Interval interval)
    {
        Debug.Assert(interval.Position >= 0 && interval.Position < Extent, "No live symbol stands past the extent.");
        Debug.Assert(interval.Lower <= interval.Upper, "A range is never empty.");
        (Lower[interval.Position], Upper[interval.Position]) = (interval.Lower, interval.Upper);
    }

    /// <summary>Keeps the higher of two proven bounds. A NaN is passed over.</summary>
    [MethodImpl(Compile.Inline)]
    public void RaiseBound(double bound)
    {
        if (bound > Bound)
            Bound = bound;
    }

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
        int count = UnlistFixed();
        if (count == 0)
            return;
        MatrixKernels<T>.Combine(problem, Base, Base, retiring, retiringValues, count);
        ZeroRetiredSlopes<T>();
    }

    /// <summary>Moves the live symbols to the first positions.</summary>
    [MethodImpl(Compile.Hot)]
    public void Compact()
    {
        for (int a = 0; a < LiveCount; a++)
        {
            int b = LivePositions[a];
            Debug.Assert(b >= a, "Live positions rise, so a swap never disturbs a symbol that is yet to move.");
            LivePositions[a] = a;
            (Columns[a], Columns[b]) = (Columns[b], Columns[a]);
            (Z[a], Z[b]) = (Z[b], Z[a]);
            (Lower[a], Lower[b]) = (Lower[b], Lower[a]);
            (Upper[a], Upper[b]) = (Upper[b], Upper[a]);
            (Gradient[a], Gradient[b]) = (Gradient[b], Gradient[a]);
            if (Minorant is not null && a != b)
            {
                Shift[a] = Shift[b];
                Shift[b] = 0;
                Centre[a] = Centre[b];
            }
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

    // Moves the fixed symbols that z has reached from the live lists to the retiring ones, and returns how many. Each symbol is
    // written to both and counted in one, since a branch here would often be mispredicted.
    [MethodImpl(Compile.Inline)]
    private int UnlistFixed()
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
            int leaves = (lower[a] == upper[a] & z[a] == lower[a]) ? 1 : 0;
            count += leaves;
            kept += 1 - leaves;
        }
        LiveCount = kept;
        return count;
    }

    [MethodImpl(Compile.Inline)]
    private void ZeroRetiredSlopes<T>()
        where T : struct, ILanes<T>
    {
        float* lower = Lower, upper = Upper, z = Z;
        for (nint a = 0; a < Extent; a += T.Count)
        {
            T low = T.Load(lower + a), slack = T.Load(upper + a) - low + T.Abs(T.Load(z + a) - low);
            T.Store(Gradient + a, T.IfLess(0f, slack, T.Load(Gradient + a), 0f));
            T.Store(Shift + a, T.IfLess(0f, slack, T.Load(Shift + a), 0f));
        }
    }
}
