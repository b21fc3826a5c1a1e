using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>
/// P ≥ RᵀR in the order of the search, the inverse that moves the centres, and the allowances for both. docs/method.md derives
/// them, with the same letters. A symbol's place is its index in that order: the last place is fixed first.
/// </summary>
internal sealed unsafe class Factorisation<T>
    where T : struct, ILanes<T>
{
    // Within these limits nothing overflows on the way to a point that is in reach.
    private const float Largest = 1e12f, LargestSpread = 1e6f, LargestKappa = 0.05f;

    private readonly LatticeProblem problem;
    private readonly SymbolOrder<T> ordering;
    private readonly AlignedBlock memory;
    private readonly float* factor, inverse, diagonal;
    private double kappa, eta;

    public Factorisation(LatticeProblem problem)
    {
        this.problem = problem;
        ordering = new(problem.Capacity);
        int padded = Lanes.Pad(problem.Capacity);
        memory = new AlignedBlock(3 * padded * (padded + 1));
        Gram = memory.Take(padded * padded);
        Moves = memory.Take(padded * padded);
        factor = memory.Take(padded * padded);
        inverse = memory.Take(padded);
        diagonal = memory.Take(padded);
        Symbols = (int*)memory.Take(padded);
    }

    /// <summary>The symbol at each place.</summary>
    public int* Symbols { get; }

    /// <summary>The upper triangle of P, by place.</summary>
    public float* Gram { get; }

    /// <summary>L: row j, column k is how far the centre of place j follows a move at place k.</summary>
    public float* Moves { get; }

    /// <summary>R, with zero rows up to a multiple of four.</summary>
    public Triangle Triangle => new(factor, problem.Stride, inverse);

    /// <summary>R_kk²: the cost of a unit move at a place, when all lower places follow it.</summary>
    [MethodImpl(Compile.Inline)]
    public float Pivot(int place) => factor[place * (problem.Stride + 1)] * factor[place * (problem.Stride + 1)];

    /// <summary>False if P is too near to singular, or if it or the room is out of range.</summary>
    [MethodImpl(Compile.Hot)]
    public bool Compute(double room)
    {
        if (!(Math.Abs(room) < Largest))
            return false;
        int count = problem.Count, stride = problem.Stride;
        ordering.Choose(problem, Symbols);
        Gather(count, stride);
        if (!CholeskyKernels<T>.Factor(Gram, diagonal, count, stride, factor, inverse))
            return false;
        for (int k = count; k % 4 != 0; k++)
        {
            inverse[k] = 0;
            new Span<float>(factor + k * stride, stride).Clear();
        }
        Invert(count, stride);
        return BoundErrors(count, stride);
    }

    /// <summary>No computed bound on a point reaches this, if the point's exact cost is under the room.</summary>
    [MethodImpl(Compile.Inline)]
    public double Widen(double room)
    {
        double radius = (Math.Sqrt(Math.Max(room, 0)) + eta) / (1 - kappa);
        return radius * radius * (1 + (2 * problem.Count + 32.0) * Lanes.UnitRoundoff);
    }

    [MethodImpl(Compile.Hot)]
    private void Gather(int count, nint stride)
    {
        int* symbols = Symbols;
        for (nint a = 0; a < count; a++)
        {
            float* from = problem.Gram + symbols[a] * stride, to = Gram + a * stride;
            T.Store(to + (a & -T.Count), 0f);
            T.Store(to + (count - 1 & -T.Count), 0f);
            for (nint b = a; b < count; b++)
                to[b] = from[symbols[b]];
            diagonal[a] = to[a] * (1 - problem.Margin);
        }
    }

    // Back substitution for R·L = diag(R), a row of L at a time.
    [MethodImpl(Compile.Hot)]
    private void Invert(int count, nint stride)
    {
        for (nint j = count - 1; j >= 0; j--)
        {
            float* weights = factor + j * stride, to = Moves + j * stride;
            for (nint a = 0; a < count; a += T.Count)
            {
                T even = 0f, odd = 0f;
                nint i = j + 1, end = Math.Min(a + T.Count, count);
                float* below = Moves + i * stride + a;
                for (; i + 1 < end; i += 2, below += 2 * stride)
                {
                    even = T.MultiplyAdd(weights[i], T.Load(below), even);
                    odd = T.MultiplyAdd(weights[i + 1], T.Load(below + stride), odd);
                }
                if (i < end)
                    even = T.MultiplyAdd(weights[i], T.Load(below), even);
                T.Store(to + a, (even + odd) * -inverse[j]);
            }
            to[j] = 1;
        }
    }

    [MethodImpl(Compile.Hot)]
    private bool BoundErrors(int count, nint stride)
    {
        new Span<float>(inverse + count, (int)stride - count).Clear();
        double condition = 0, extent = 0;
        for (nint j = 0; j < count; j++)
        {
            T squares = 0f;
            for (nint a = j & -T.Count; a < count; a += T.Count)
            {
                T entry = T.Load(Moves + j * stride + a) * T.Load(inverse + a);
                squares = T.MultiplyAdd(entry, entry, squares);
            }
            float spread = MathF.Sqrt(T.Sum(squares)), own = Gram[j * (stride + 1)], length = MathF.Sqrt(own);
            if (!(spread < LargestSpread && own < Largest))
                return false;
            condition += length * spread;
            extent += length * problem.Last[Symbols[j]];
        }
        double unit = (count + 8.0) * Lanes.UnitRoundoff;
        kappa = 3 * unit * condition;
        eta = unit * extent;
        return kappa < LargestKappa;
    }
}
