using System.Runtime.CompilerServices;
using Gobmd.Milp.Lattice;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// A quadratic that touches f at a node's z, and lies under it at every point of the node that beats the cutoff. It is written
/// as a constant and a <see cref="LatticeProblem"/> on the node's live symbols, whose levels count from the box's lower corner.
/// </summary>
internal sealed unsafe class Paraboloid<T>
    where T : struct, ILanes<T>
{
    // Any more would rule the level out just as well, and could overflow.
    private const double DearestOwnCost = 1e15;

    private readonly ScaledProblem problem;
    private readonly AlignedBlock memory;

    // By row, at z.
    private readonly float* samples, gammas;

    // The kernels' scratch: by row, and by live symbol.
    private readonly float* slopes, curvatures, scratch, lengths, products;
    private readonly float* point, gradient, zeros, solved;
    private readonly int* orderedColumns;

    private double withoutDrift;

    public Paraboloid(ScaledProblem problem)
    {
        this.problem = problem;
        Lattice = new(problem.Columns);
        int rows = problem.PaddedRows, longest = rows + 4 * Lanes.Padding, padded = Lanes.Pad(Lattice.Capacity);
        memory = new AlignedBlock(8 * rows + 2 * longest + padded * (4 + 4 * Lanes.Padding));
        samples = memory.Take(rows);
        slopes = memory.Take(rows);
        curvatures = memory.Take(rows);
        gammas = memory.Take(rows);
        scratch = memory.Take(4 * rows);
        lengths = memory.Take(longest);
        products = memory.Take(longest);
        point = memory.Take(padded);
        gradient = memory.Take(padded);
        zeros = memory.Take(padded);
        orderedColumns = (int*)memory.Take(padded);
        solved = memory.Take(4 * Lanes.Padding * padded);
    }

    public LatticeProblem Lattice { get; }

    /// <summary>What f is at least, besides a point's cost in the lattice. All allowances for the rows are in it.</summary>
    public double Constant { get; private set; }

    /// <summary>Takes the tangents at z, which give the symbols' own costs, and lowers the tops to the box.</summary>
    [MethodImpl(Compile.Hot)]
    public void Touch(Node node, SymbolCosts? prior, float* tops)
    {
        int count = Lattice.Count = node.LiveCount;
        for (int k = 0; k < count; k++)
        {
            int a = node.LivePositions[k];
            // A NaN becomes the lower end.
            point[k] = node.Z[a] > node.Lower[a] ? Math.Min(node.Z[a], node.Upper[a]) : node.Lower[a];
            Lattice.Centre[k] = (point[k] - node.Lower[a]) / 2;
            Lattice.Last[k] = (node.Upper[a] - node.Lower[a]) / 2;
        }
        MatrixKernels<T>.Combine(problem, samples, node.Base, node.LiveColumns, point, count);
        TangentSum sum = ObjectiveKernels<T>.Tangents(problem, samples, node.Base, slopes, curvatures);
        MatrixKernels<T>.Dots(problem, node.LiveColumns, count, slopes, gradient);
        withoutDrift = (double)sum.AtBase - ObjectiveKernels<T>.Allowance(problem, sum) + WriteOwnCosts(node, prior);
        if (prior is not null)
            withoutDrift += prior.OfRetired(node) * (1 - 1e-12);
        CapByBox(node, tops);
    }

    /// <summary>Fits a parabola under each term, up to its top, and adds them up. False if that was interrupted.</summary>
    [MethodImpl(Compile.Hot)]
    public bool Bend(Node node, float* tops, Func<bool> isInterrupted)
    {
        float spread = ParabolaKernels<T>.FitTouching(problem, samples, tops, gammas);
        Constant = withoutDrift - ParabolaKernels<T>.DriftError(Node.FreshDrift(problem), spread);
        // Levels are two apart, so γd²/2 is 2γ times the square in levels.
        for (nint i = 0; i < problem.PaddedRows; i += T.Count)
            T.Store(gammas + i, T.Load(gammas + i) * (2 * ParabolaKernels<T>.UsableShare));
        Lattice.Margin = Minorant.Margin<T>(problem, Lattice.Count);
        return MatrixKernels<T>.Gram(
            problem, node.LiveColumns, Lattice.Count, gammas, Lattice.Gram, Lattice.Stride, scratch, isInterrupted);
    }

    /// <summary>Lowers each top to the most that its sample can be where the lattice's cost is under the room.</summary>
    [MethodImpl(Compile.Hot)]
    public void CapByEllipsoid(Node node, Factorisation<T> factorisation, double room, float* tops)
    {
        for (int place = 0; place < Lattice.Count; place++)
            orderedColumns[place] = node.LiveColumns[factorisation.Symbols[place]];
        LeverageKernel<T>.OfRows(
            problem, orderedColumns, Lattice.Count, factorisation.Triangle, zeros, solved, lengths, products);
        T radius = (float)(2 * Math.Sqrt(factorisation.Widen(room)));
        T drift = (Node.FreshDrift(problem) + 8) * Lanes.UnitRoundoff;
        for (nint i = 0; i < problem.PaddedRows; i += T.Count)
        {
            T top = T.MultiplyAdd(radius, T.Load(lengths + i), T.Load(samples + i)), old = T.Load(tops + i);
            top = T.MultiplyAdd(drift, T.Load(problem.Reach + i), top);
            T.Store(tops + i, T.IfLess(top, old, top, old));
        }
    }

    /// <summary>A lower bound on the terms of f at a point of the node, which is within rounding error of them.</summary>
    [MethodImpl(Compile.Hot)]
    public double BoundAt(Node node, ReadOnlySpan<int> levels)
    {
        for (int k = 0; k < levels.Length; k++)
            point[k] = node.Lower[node.LivePositions[k]] + 2 * levels[k];
        MatrixKernels<T>.Combine(problem, products, node.Base, node.LiveColumns, point, levels.Length);
        TangentSum at = ObjectiveKernels<T>.Tangents(problem, products, products, slopes, curvatures);
        return (double)at.Value - ObjectiveKernels<T>.Allowance(problem, at);
    }

    // Returns the sum of the least costs, which are taken out of the table.
    [MethodImpl(Compile.Hot)]
    private double WriteOwnCosts(Node node, SymbolCosts? prior)
    {
        double* costs = stackalloc double[LatticeProblem.MostLevels];
        double total = 0;
        for (int k = 0; k < Lattice.Count; k++)
        {
            int last = (int)Lattice.Last[k];
            float lower = node.Lower[node.LivePositions[k]];
            double least = double.PositiveInfinity;
            for (int level = 0; level <= last; level++)
            {
                float x = lower + 2 * level;
                costs[level] = (double)gradient[k] * x + (prior is null ? 0 : prior.At(node.LiveColumns[k], x));
                least = Math.Min(least, costs[level]);
            }
            for (int level = 0; level <= last; level++)
                Lattice.Own[k * LatticeProblem.MostLevels + level] = (float)Math.Min(costs[level] - least, DearestOwnCost);
            total += least - 1e-12 * Math.Abs(least);
        }
        return total;
    }

    [MethodImpl(Compile.Hot)]
    private void CapByBox(Node node, float* tops)
    {
        T error = (4 * problem.Columns + 8) * Lanes.UnitRoundoff;
        float* centre = Lattice.Centre, last = Lattice.Last;
        int* columns = node.LiveColumns;
        for (nint i = 0, count = Lattice.Count; i < problem.PaddedRows; i += T.Count)
        {
            T toMiddle = 0f, radius = 0f;
            for (nint k = 0; k < count; k++)
            {
                T entry = T.Load(problem.Column(columns[k]) + i);
                toMiddle = T.MultiplyAdd(entry, last[k] - 2 * centre[k], toMiddle);
                radius = T.MultiplyAdd(T.Abs(entry), last[k], radius);
            }
            T top = T.MultiplyAdd(error, T.Load(problem.Reach + i), T.Load(samples + i) + toMiddle + radius);
            T.Store(tops + i, T.Min(T.Load(tops + i), top));
        }
    }
}
