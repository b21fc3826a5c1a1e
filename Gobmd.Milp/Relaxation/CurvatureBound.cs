using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The bound that knows x² = 1. With parabolas under the terms, and a diagonal μ below their Gram matrix M, the function
/// F = bent f − Σ μ (x − lower)(x − upper)/2 is convex and below f at every point of the node. Its tangents then bound a node.
/// </summary>
internal sealed unsafe class CurvatureBound<T>
    where T : struct, ILanes<T>
{
    private const int BudgetFloats = 16 << 20;

    // The search for θ starts a little above the parent's, and moves in steps of this ratio.
    private const float Step = 1.085f;
    private const int MostSteps = 2, Halvings = 6;

    // A symbol at an amplitude gets this much less weight in μ than one midway between two.
    private const float EdgeDiscount = 0.7f;

    private readonly ScaledProblem problem;
    private readonly Minorant?[] minorants;
    private readonly AlignedBlock memory;
    private readonly float* factor, diagonal, inverse, weights, scratch;

    public CurvatureBound(ScaledProblem problem)
    {
        this.problem = problem;
        Ellipsoid = new(problem);
        int padded = Lanes.Pad(problem.Columns);
        minorants = new Minorant?[Math.Min(BudgetFloats / Minorant.Floats(problem), 7 * problem.Columns + 1)];
        memory = new AlignedBlock(padded * (padded + 3) + 4 * problem.PaddedRows);
        factor = memory.Take(padded * padded);
        diagonal = memory.Take(padded);
        inverse = memory.Take(padded);
        weights = memory.Take(padded);
        scratch = memory.Take(4 * problem.PaddedRows);
    }

    /// <summary>Each depth has its own parabolas, as far as the memory for them goes.</summary>
    public bool HasRoomAt(int depth) => depth < minorants.Length;

    public Ellipsoid<T> Ellipsoid { get; }

    /// <summary>Gives a node whose fixed symbols are retired new parabolas at its z, and a new μ.</summary>
    [MethodImpl(Compile.Hot)]
    public void Renew(Node node, bool hasEllipsoid, Func<bool> isInterrupted)
    {
        Minorant fresh = minorants[node.Depth] ??= new Minorant(problem);
        if (hasEllipsoid)
            Ellipsoid.Cap(node, fresh.Tops);
        else
            new Span<float>(fresh.Tops, problem.PaddedRows).Fill(ScaledProblem.Unbounded);
        node.Compact();
        int count = node.Extent, stride = Lanes.Pad(count);
        Resample(node, fresh.Tops);
        fresh.Spread = ParabolaKernels<T>.Fit(problem, node.Samples, fresh.Tops, fresh.Knees, fresh.Gammas);

        bool isWhole =
            MatrixKernels<T>.Gram(problem, node.Columns, count, fresh.Gammas, fresh.Gram, stride, scratch, isInterrupted);
        float total = 0;
        for (int a = 0; a < count; a++)
        {
            float own = fresh.Gram[a * (stride + 1)], centre = node.Lower[a] + 1, off = node.Z[a] - centre;
            fresh.Places[node.Columns[a]] = a;
            node.Centre[a] = centre;
            // With more than two amplitudes, a shift loses more where z leaves its pair than it gains between them.
            weights[a] = node.Upper[a] == centre + 1 ? own * (1 - EdgeDiscount * off * off) : 0;
        }
        float share = isWhole ? LargestShare(fresh.Gram, count, node.Minorant?.Share ?? 0) : 0;
        for (int a = 0; a < count; a++)
            total += node.Shift[a] = ParabolaKernels<T>.UsableShare * share * weights[a];
        new Span<float>(node.Shift + count, stride - count).Clear();
        fresh.Stride = stride;
        fresh.Share = share;
        fresh.TotalShift = total;
        node.Minorant = fresh;
    }

    // Takes the samples anew, which ends their drift, and lowers each top to the most that the box allows.
    [MethodImpl(Compile.Hot)]
    private void Resample(Node node, float* tops)
    {
        int count = node.Extent;
        for (int a = 0; a < count; a++)
        {
            weights[a] = (node.Lower[a] + node.Upper[a]) / 2 - node.Z[a];
            diagonal[a] = (node.Upper[a] - node.Lower[a]) / 2;
        }
        node.Drift = Node.FreshDrift(problem);
        nint last = problem.PaddedRows - T.Count;
        T error = (4 * problem.Columns + 8) * Lanes.UnitRoundoff;
        float* z = node.Z, toMiddle = weights, half = diagonal;
        for (nint i = 0; i <= last; i += 2 * T.Count)
        {
            nint k = Math.Min(i + T.Count, last);
            T s0 = T.Load(node.Base + i), s1 = T.Load(node.Base + k), m0 = 0f, m1 = 0f, r0 = 0f, r1 = 0f;
            for (nint a = 0; a < count; a++)
            {
                float* column = problem.Column(node.Columns[a]);
                T one = T.Load(column + i), other = T.Load(column + k), at = z[a], move = toMiddle[a], radius = half[a];
                s0 = T.MultiplyAdd(at, one, s0);
                s1 = T.MultiplyAdd(at, other, s1);
                m0 = T.MultiplyAdd(move, one, m0);
                m1 = T.MultiplyAdd(move, other, m1);
                r0 = T.MultiplyAdd(radius, T.Abs(one), r0);
                r1 = T.MultiplyAdd(radius, T.Abs(other), r1);
            }
            T.Store(node.Samples + i, s0);
            T.Store(node.Samples + k, s1);
            T.Store(tops + i, T.Min(T.Load(tops + i), T.MultiplyAdd(error, T.Load(problem.Reach + i), s0 + m0 + r0)));
            T.Store(tops + k, T.Min(T.Load(tops + k), T.MultiplyAdd(error, T.Load(problem.Reach + k), s1 + m1 + r1)));
        }
    }

    // Nearly the largest θ for which M − θ · diag(weights) can be factored. It grows slowly down the tree.
    [MethodImpl(Compile.Hot)]
    private float LargestShare(float* gram, int count, float inherited)
    {
        float certified = 0, refused = 2;
        if (inherited > 0.02f)
        {
            float share = inherited * Step;
            if (IsConvex(gram, count, share))
            {
                for (int step = 0; step < MostSteps && IsConvex(gram, count, share * Step); step++)
                    share *= Step;
                return share;
            }
            for (int step = 0; step < MostSteps; step++)
            {
                if (IsConvex(gram, count, refused = share /= Step))
                    return share;
            }
        }
        for (int halving = 0; halving < Halvings; halving++)
        {
            float middle = (certified + refused) / 2;
            if (IsConvex(gram, count, middle))
                certified = middle;
            else
                refused = middle;
        }
        return certified;
    }

    [MethodImpl(Compile.Hot)]
    private bool IsConvex(float* gram, int count, float share)
    {
        int stride = Lanes.Pad(count);
        float kept = 1 - Minorant.Margin<T>(problem, count);
        for (int a = 0; a < count; a++)
        {
            // A symbol that no parabola depends on has a row of zeros, and takes no shift.
            float own = gram[a * (stride + 1)];
            diagonal[a] = own > 0 ? kept * own - share * weights[a] : 1e-20f;
        }
        return CholeskyKernels<T>.Factor(gram, diagonal, count, stride, factor, inverse);
    }
}
