using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Bounds a node's mass. The tangents at any z add up to a linear function below f, and the sum of its e^−f over the node is
/// a product with one factor for each symbol.
/// </summary>
internal sealed unsafe class MassBound<T>
    where T : struct, ILanes<T>
{
    // Smaller shares are rounded up to e to the minus this, so that no product of two is subnormal.
    private const float Rarest = 40;

    // The error of one symbol's exponentials and logarithm.
    private const double FactorError = 4e-5;

    private readonly ScaledProblem scaled;
    private readonly Ledger<T> ledger;
    private readonly AlignedBlock memory;
    private readonly int levels, stride;
    private readonly float* samples, slopes, values, surprises;
    private readonly int* leaving;

    public MassBound(ScaledProblem scaled, int levels, Ledger<T> ledger)
    {
        (this.scaled, this.ledger, this.levels, stride) = (scaled, ledger, levels, Lanes.Pad(scaled.Columns));
        memory = new AlignedBlock(3 * scaled.PaddedRows + (levels + 3) * stride);
        samples = memory.Take(scaled.Rows);
        slopes = memory.Take(scaled.Rows);
        Curvatures = memory.Take(scaled.Rows);
        values = memory.Take(stride);
        leaving = (int*)memory.Take(stride);
        Spread = memory.Take(stride);
        surprises = memory.Take(levels * stride);
        LeastRoom = Math.Log(levels) + 0.01;
    }

    /// <summary>A node with less room is left in doubt whole. In any other, each symbol keeps an amplitude.</summary>
    public double LeastRoom { get; }

    /// <summary>Of each term, where the tangents were last taken.</summary>
    public float* Curvatures { get; }

    /// <summary>For each symbol of the node last weighed, −ln of the share of its likeliest amplitude.</summary>
    public float* Spread { get; }

    /// <summary>Takes the tangents at the node's z, which must lie in its box.</summary>
    [MethodImpl(Compile.Hot)]
    public void TakeTangents(MassNode node)
    {
        int* live = node.Live;
        float* lower = node.Lower, upper = node.Upper, gradient = node.Gradient;
        int kept = 0, left = 0;
        for (int k = 0, count = node.LiveCount; k < count; k++)
        {
            int j = live[kept] = leaving[left] = live[k], isFixed = lower[j] == upper[j] ? 1 : 0;
            (values[left], gradient[j]) = (lower[j], 0);
            (left, kept) = (left + isFixed, kept + 1 - isFixed);
        }
        node.LiveCount = kept;
        if (left > 0)
            MatrixKernels<T>.Combine(scaled, node.Base, node.Base, leaving, values, left);
        for (int k = 0; k < kept; k++)
            values[k] = node.Z[live[k]];
        MatrixKernels<T>.Combine(scaled, samples, node.Base, live, values, kept);
        node.Tangents = ObjectiveKernels<T>.Tangents(scaled, samples, node.Base, slopes, Curvatures);
        MatrixKernels<T>.Dots(scaled, live, kept, slopes, values);
        for (int k = 0; k < kept; k++)
            gradient[live[k]] = values[k];
    }

    /// <summary>The node's room: the logarithm of the bound on its mass, in the ledger's unit. A NaN rules nothing out.</summary>
    [MethodImpl(Compile.Hot)]
    public double Weigh(MassNode node)
    {
        T total = 0f;
        float* costs = node.Costs, surprise = surprises;
        nint step = stride, end = levels * step;
        for (nint j = 0; j < step; j += T.Count)
        {
            T slope = T.Load(node.Gradient + j), least = float.PositiveInfinity, amplitude = 1 - levels, sum = 0f;
            for (nint k = j; k < end; k += step, amplitude += 2f)
            {
                T cost = T.MultiplyAdd(slope, amplitude, T.Load(costs + k));
                T.Store(surprise + k, cost);
                least = T.Min(least, cost);
            }
            for (nint k = j; k < end; k += step)
                sum += ShareOf(T.Load(surprise + k) - least);
            T spread = VectorMath<T>.Log(sum, sum - 1f);
            for (nint k = j; k < end; k += step)
                T.Store(surprise + k, T.Load(surprise + k) - least + spread);
            T.Store(Spread + j, spread);
            total += least - spread;
        }
        double allowance = ObjectiveKernels<T>.Allowance(scaled, node.Tangents) + FactorError * scaled.Columns;
        return ledger.Cutoff - ((double)node.Tangents.AtBase + T.Sum(total) - allowance);
    }

    /// <summary>Enters the whole of the node last weighed as doubt.</summary>
    [MethodImpl(Compile.Hot)]
    public void Drop(double room)
    {
        T whole = (float)Math.Exp(Math.Max(room, -Rarest));
        float* doubt = ledger.Doubt;
        for (nint k = 0, end = levels * stride; k < end; k += T.Count)
            T.Store(doubt + k, T.MultiplyAdd(whole, ShareOf(T.Load(surprises + k)), T.Load(doubt + k)));
        ledger.Entered();
    }

    /// <summary>Takes each amplitude that bears under a unit of mass out of the node last weighed, and enters it as doubt.</summary>
    [MethodImpl(Compile.Hot)]
    public void Narrow(MassNode node, double room)
    {
        T limit = (float)room, dropped = 0f;
        float* doubt = ledger.Doubt, costs = node.Costs;
        nint end = levels * stride;
        for (nint k = 0; k < end; k += T.Count)
        {
            T surprise = T.Load(surprises + k);
            dropped += T.IfLess(limit, surprise, T.IfLess(surprise, float.PositiveInfinity, ShareOf(surprise - limit), 0f), 0f);
        }
        float total = T.Sum(dropped);
        if (total == 0)
            return;
        // Under the bound the symbols are independent, so each amplitude that stays has its usual share of what goes.
        for (nint k = 0; k < end; k += T.Count)
        {
            T surprise = T.Load(surprises + k), share = ShareOf(T.IfLess(limit, surprise, surprise - limit, surprise));
            T.Store(doubt + k, T.MultiplyAdd(share, T.IfLess(limit, surprise, 1f, total), T.Load(doubt + k)));
            T.Store(costs + k, T.IfLess(limit, surprise, float.PositiveInfinity, T.Load(costs + k)));
        }
        ledger.Entered();
        FindRanges(node);
    }

    /// <summary>Takes away a symbol's amplitudes outside a range.</summary>
    [MethodImpl(Compile.Inline)]
    public void Restrict(MassNode node, int symbol, float lower, float upper)
    {
        for (int level = 0; level < levels; level++)
        {
            float amplitude = 2 * level + 1 - levels;
            float* cost = node.Costs + level * stride + symbol;
            *cost += amplitude < lower | amplitude > upper ? float.PositiveInfinity : 0;
        }
        if (levels == 2)
            node.Lower[symbol] = node.Upper[symbol] = lower;
        else
            FindRanges(node);
    }

    /// <summary>Sets each symbol's range from its costs.</summary>
    [MethodImpl(Compile.Hot)]
    public void FindRanges(MassNode node)
    {
        nint step = stride, end = levels * step;
        for (nint j = 0; j < step; j += T.Count)
        {
            T lower = levels, upper = -levels, amplitude = 1 - levels;
            for (nint k = j; k < end; k += step, amplitude += 2f)
            {
                T cost = T.Load(node.Costs + k);
                lower = T.IfLess(cost, float.PositiveInfinity, T.Min(lower, amplitude), lower);
                upper = T.IfLess(cost, float.PositiveInfinity, amplitude, upper);
            }
            T.Store(node.Lower + j, lower);
            T.Store(node.Upper + j, upper);
        }
    }

    /// <summary>The sum of the costs of a node that is one vector.</summary>
    [MethodImpl(Compile.Inline)]
    public float PriorOf(MassNode node)
    {
        T sum = 0f;
        for (nint k = 0, end = levels * stride; k < end; k += T.Count)
            sum += T.IfLess(T.Load(node.Costs + k), float.PositiveInfinity, T.Load(node.Costs + k), 0f);
        return T.Sum(sum);
    }

    [MethodImpl(Compile.Inline)]
    private static T ShareOf(T surprise) => VectorMath<T>.ExpOfMinus(T.Min(surprise, Rarest));
}
