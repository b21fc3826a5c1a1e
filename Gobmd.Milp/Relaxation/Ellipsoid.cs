using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Every point of a node that beats the cutoff lies in an ellipsoid |U·(x − z) + y| ≤ radius, which narrows the symbols and caps
/// the rows. docs/method.md derives it and its allowances.
/// </summary>
internal sealed unsafe class Ellipsoid<T>
    where T : struct, ILanes<T>
{
    // With a share of the diagonal, this lets the columns of silent users and of twins be factored.
    private const float LeastCurvature = 1e-6f;

    private readonly ScaledProblem problem;
    private readonly AlignedBlock memory;
    private readonly float* factor, diagonal, inverse, linear, work, solved, lengths, products;
    private float radius;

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

    /// <summary>
    /// Finds the ellipsoid of a node whose fixed symbols are retired, and whose last tangents left this much room under the
    /// cutoff. False if there is none to be had.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public bool Fit(Node node, float room, bool hasPrior)
    {
        const float Stretch = 1 / ParabolaKernels<T>.UsableShare;
        int count = node.LiveCount, stride = Lanes.Pad(count);
        node.Minorant!.Gather<T>(node, factor);
        float margin = Minorant.Margin<T>(problem, count), constant = 0, size = 0, trace = 0, ownTrace = 0, ranges = 0;
        for (int k = 0; k < count; k++)
        {
            int a = node.LivePositions[k];
            float z = node.Z[a], lower = node.Lower[a], upper = node.Upper[a], range = upper - lower;
            // A prior is its chord between two amplitudes only.
            float slope = range > 2 && hasPrior ? 0 : node.Gradient[a], shift = node.Shift[a];
            float own = factor[k * (stride + 1)];
            // λ(x − lower)(x − upper)/2 is never positive. At this λ it cancels the slope of a symbol that sits on a bound.
            float lent = 2 * MathF.Abs(slope) / range + 2 * margin * own + LeastCurvature;
            float rise = float.MaxNative(slope * (z - lower), slope * (z - upper)), dip = lent * (z - lower) * (upper - z) / 2;
            (constant, size) = (constant + rise - dip, size + lent * range * range);
            linear[k] = Stretch * (slope + lent * (z - (lower + upper) / 2));
            float curve = own + lent;
            diagonal[k] = curve - margin * curve - Stretch * shift;
            (trace, ownTrace, ranges) = (trace + curve, ownTrace + own, ranges + range * range);
        }
        Stiffness = ownTrace / count;
        if (!CholeskyKernels<T>.Factor(factor, diagonal, count, stride, factor, inverse))
            return false;
        CholeskyKernels<T>.SolveTransposed(factor, inverse, count, stride, linear, work);

        float square = 0, unit = (count + 8) * Lanes.UnitRoundoff, residual = unit * MathF.Sqrt(trace * ranges);
        for (int k = 0; k < count; k++)
            square += linear[k] * linear[k];
        float length = MathF.Sqrt(square), spare = 2 * Stretch * (room - constant + 2 * unit * (size + room));
        radius = MathF.Sqrt(Math.Max(spare + 2 * length * residual + square * (1 + 2 * unit), 0));
        radius += residual + 2 * unit * (radius + length);
        for (int k = count; k < (count + 3 & -4); k++)
        {
            inverse[k] = 0;
            new Span<float>(factor + k * stride, stride).Clear();
        }
        return true;
    }

    /// <summary>
    /// Takes the amplitudes outside the ellipsoid out of the box. Returns how many symbols lost some; −1 if one lost all.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public int Narrow(Node node)
    {
        int count = node.LiveCount, narrowed = 0;
        LeverageKernel<T>.OfSymbols(count, new(factor, Lanes.Pad(count), inverse), linear, solved, lengths, products);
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
                return -1;
            node.Restrict(new(a, lower, upper));
            narrowed++;
        }
        return narrowed;
    }

    /// <summary>Writes the tops of the node as it was fitted.</summary>
    [MethodImpl(Compile.Hot)]
    public void Cap(Node node, float* tops)
    {
        int count = node.LiveCount;
        LeverageKernel<T>.OfRows(
            problem, node.LiveColumns, count, new(factor, Lanes.Pad(count), inverse), linear, solved, lengths, products);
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
}
