using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>What an ellipsoid did to a node's box.</summary>
internal enum Narrowing
{
    Unchanged,
    Narrowed,
    Emptied,
}

/// <summary>
/// Every point of a node that beats the cutoff lies in an ellipsoid |C·(x − z) + y| ≤ radius, which narrows the symbols and caps
/// the rows. docs/method.md derives it and its allowances, with the same letters.
/// </summary>
/// <remarks>Arrays over symbols follow the node's live symbols, which must not change between a fit and its uses.</remarks>
internal sealed unsafe class Ellipsoid<T>
    where T : struct, ILanes<T>
{
    // With a share of the diagonal, this lets the columns of silent users and of twins be factored.
    private const float LeastCurvature = 1e-6f;

    // Only a share of each parabola's curvature is counted on, so all else is scaled up by its reciprocal.
    private const float Stretch = 1 / ParabolaKernels<T>.UsableShare;

    private readonly ScaledProblem problem;
    private readonly AlignedBlock memory;

    // M and then its factor C; the diagonal to factor it with; 1/C_jj; and the linear term, which becomes y.
    private readonly float* factor, diagonal, inverse, linear;

    // For each symbol or row a: a·(x − z) lies within radius · length of −product.
    private readonly float* lengths, products;

    // The kernels' scratch.
    private readonly float* work, solved;

    private float radius;
    private int count;

    public Ellipsoid(ScaledProblem problem)
    {
        this.problem = problem;
        int padded = Lanes.Pad(problem.Columns), longest = Math.Max(problem.PaddedRows, padded) + 4 * Lanes.Padding;
        memory = new AlignedBlock(padded * (padded + 4 + 4 * Lanes.Padding) + 2 * longest);
        factor = memory.Take(padded * padded);
        diagonal = memory.Take(padded);
        inverse = memory.Take(padded);
        linear = memory.Take(padded);
        work = memory.Take(padded);
        solved = memory.Take(4 * Lanes.Padding * padded);
        lengths = memory.Take(longest);
        products = memory.Take(longest);
    }

    /// <summary>The mean of M's diagonal in the last fit: about what a split gains, and so the unit of a gap.</summary>
    public float Stiffness { get; private set; }

    private int Stride => Lanes.Pad(count);

    /// <summary>
    /// Finds the ellipsoid of a node whose fixed symbols are retired, and whose last tangents left this much room under the
    /// cutoff. False if there is none to be had.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public bool Fit(Node node, float room, bool hasPrior)
    {
        count = node.LiveCount;
        node.Minorant!.Gather<T>(node, factor);
        Totals totals = WriteQuadratic(node, hasPrior);
        if (!CholeskyKernels<T>.Factor(factor, diagonal, count, Stride, factor, inverse))
            return false;
        CholeskyKernels<T>.SolveTransposed(factor, inverse, count, Stride, linear, work);
        radius = Radius(room, totals);
        PadFactor();
        return true;
    }

    /// <summary>Takes the amplitudes outside the ellipsoid out of the box.</summary>
    [MethodImpl(Compile.Hot)]
    public Narrowing Narrow(Node node)
    {
        Debug.Assert(node.LiveCount == count, "The ellipsoid was fitted to this node.");
        LeverageKernel<T>.OfSymbols(count, new(factor, Stride, inverse), linear, solved, lengths, products);
        Narrowing narrowing = Narrowing.Unchanged;
        for (int k = 0; k < count; k++)
        {
            int a = node.LivePositions[k];
            float middle = node.Z[a] - products[k], reach = radius * lengths[k] + 1e-4f;
            float lower = node.Lower[a], upper = node.Upper[a];
            if (!(middle - reach > lower || middle + reach < upper))
                continue;
            lower = float.MaxNative(2 * MathF.Ceiling((middle - reach - 1) / 2) + 1, lower);
            upper = float.MinNative(2 * MathF.Floor((middle + reach - 1) / 2) + 1, upper);
            if (lower > upper)
                return Narrowing.Emptied;
            node.Restrict(new(a, lower, upper));
            narrowing = Narrowing.Narrowed;
        }
        return narrowing;
    }

    /// <summary>Writes each row's top: the most that its sample can be, in the ellipsoid and in all before it.</summary>
    [MethodImpl(Compile.Hot)]
    public void Cap(Node node, float* tops)
    {
        Debug.Assert(node.LiveCount == count, "The ellipsoid was fitted to this node.");
        LeverageKernel<T>.OfRows(
            problem, node.LiveColumns, count, new(factor, Stride, inverse), linear, solved, lengths, products);
        T drift = (node.Drift + 8) * Lanes.UnitRoundoff, size = radius;
        float* inherited = node.Minorant!.Tops;
        for (nint i = 0; i < problem.PaddedRows; i += T.Count)
        {
            T old = T.Load(inherited + i), middle = T.Load(node.Samples + i) - T.Load(products + i);
            T top = T.MultiplyAdd(size, T.Load(lengths + i), middle);
            top = T.MultiplyAdd(drift, T.Load(problem.Reach + i), top);
            T.Store(tops + i, T.IfLess(top, old, top, old));
        }
    }

    // Writes the diagonal and the linear term of a quadratic in x − z that stays under f on the box.
    [MethodImpl(Compile.Inline)]
    private Totals WriteQuadratic(Node node, bool hasPrior)
    {
        float margin = Minorant.Margin<T>(problem, count), constant = 0, size = 0, trace = 0, ownTrace = 0, ranges = 0;
        for (int k = 0, live = count, diagonalStep = Stride + 1; k < live; k++)
        {
            int a = node.LivePositions[k];
            float z = node.Z[a], lower = node.Lower[a], upper = node.Upper[a], range = upper - lower;
            // A prior is its chord between two amplitudes only.
            float slope = range > 2 && hasPrior ? 0 : node.Gradient[a];
            float own = factor[k * diagonalStep];
            // λ(x − lower)(x − upper)/2 is never positive. At this λ it cancels the slope of a symbol that sits on a bound.
            float lambda = 2 * MathF.Abs(slope) / range + 2 * margin * own + LeastCurvature, curve = own + lambda;
            linear[k] = Stretch * (slope + lambda * (z - (lower + upper) / 2));
            diagonal[k] = curve - margin * curve - Stretch * node.Shift[a];

            // The tangent bound lies this rise under f(z), and the λ term takes this dip at z.
            float rise = float.MaxNative(slope * (z - lower), slope * (z - upper)), dip = lambda * (z - lower) * (upper - z) / 2;
            constant = constant + rise - dip;
            size += lambda * range * range;
            trace += curve;
            ownTrace += own;
            ranges += range * range;
        }
        Stiffness = ownTrace / count;
        return new(constant, size, trace, ranges);
    }

    // ρ² = |y|² + twice what the constant leaves of the room, and the allowances for the solves.
    [MethodImpl(Compile.Inline)]
    private float Radius(float room, in Totals totals)
    {
        float square = 0;
        for (int k = 0; k < count; k++)
            square += linear[k] * linear[k];
        float length = MathF.Sqrt(square), unit = (count + 8) * Lanes.UnitRoundoff;
        float residual = unit * MathF.Sqrt(totals.Trace * totals.SquaredRanges);
        float spare = 2 * Stretch * (room - totals.Constant + 2 * unit * (totals.Size + room));
        float rho = MathF.Sqrt(Math.Max(spare + 2 * length * residual + square * (1 + 2 * unit), 0));
        return rho + (residual + 2 * unit * (rho + length));
    }

    // The leverage kernel takes the factor's rows in fours.
    [MethodImpl(Compile.Inline)]
    private void PadFactor()
    {
        for (int k = count; k % 4 != 0; k++)
        {
            inverse[k] = 0;
            new Span<float>(factor + k * Stride, Stride).Clear();
        }
    }

    // Sums over the live symbols: how far the quadratic at z is above the tangent bound, and three sizes that bound rounding.
    private readonly record struct Totals(float Constant, float Size, float Trace, float SquaredRanges);
}
