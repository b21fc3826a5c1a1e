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
    private readonly int floats, columnCount;

    public Node(ScaledProblem problem, int depth)
    {
        (Depth, columnCount) = (depth, problem.Columns);
        floats = 2 * problem.PaddedRows + 7 * Lanes.Pad(columnCount);
        memory = new AlignedBlock(floats);
        Base = memory.Take(problem.Rows);
        Samples = memory.Take(problem.Rows);
        Columns = (int*)memory.Take(columnCount);
        LiveColumns = (int*)memory.Take(columnCount);
        LivePositions = (int*)memory.Take(columnCount);
        Z = memory.Take(columnCount);
        Lower = memory.Take(columnCount);
        Upper = memory.Take(columnCount);
        Gradient = memory.Take(columnCount);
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

    public bool HasFreeSymbol => !new Span<float>(Lower, Extent).SequenceEqual(new Span<float>(Upper, Extent));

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
    }

    [MethodImpl(Compile.Inline)]
    public void CopyFrom(Node parent)
    {
        new Span<float>(parent.Base, floats).CopyTo(new Span<float>(Base, floats));
        (LiveCount, Extent, Value) = (parent.LiveCount, parent.Extent, parent.Value);
        (Bound, Model, Doubts) = (parent.Bound, parent.Model, parent.Doubts);
    }

    [MethodImpl(Compile.Inline)]
    public void Restrict(Interval interval) =>
        (Lower[interval.Position], Upper[interval.Position]) = (interval.Lower, interval.Upper);

    /// <summary>Cuts the node down to its part inside a box. False if there is none.</summary>
    [MethodImpl(Compile.Hot)]
    public bool Intersect(SymbolBox box, out bool shrank)
    {
        shrank = false;
        for (int a = 0; a < columnCount; a++)
        {
            int lower = Math.Max(box.Lower[Columns[a]], (int)Lower[a]), upper = Math.Min(box.Upper[Columns[a]], (int)Upper[a]);
            if (lower > upper)
                return false;
            shrank |= lower != Lower[a] || upper != Upper[a];
            Restrict(new Interval(a, lower, upper));
        }
        return true;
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
