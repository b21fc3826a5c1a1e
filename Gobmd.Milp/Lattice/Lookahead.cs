using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>
/// What the symbols that are not yet fixed must still cost. With a diagonal D below their block of P, each costs at least the
/// least of D_j (v − centre_j)² + slope_j · v over its levels v. The fewer are left, the larger D can be.
/// </summary>
/// <remarks>
/// Arrays are by place. A symbol whose cheapest own cost is at its last level is counted from that end, so no slope is negative.
/// </remarks>
internal sealed unsafe class Lookahead<T>
    where T : struct, ILanes<T>
{
    // The series of shares that D is tried at. Its last is zero.
    private const float FirstShare = 0.8f, ShareRatio = 0.88f, LeastShare = 0.02f;

    // A symbol that is fixed early serves few bounds, so up to this much of its weight is given up for the others' sake.
    private const float EarlyDiscount = 0.6f;

    private const float OutOfReach = 1e30f;

    private readonly LatticeProblem problem;
    private readonly Factorisation<T> factorisation;
    private readonly AlignedBlock memory;
    private readonly float* own, signs, columns, weights, shifts;

    // Scratch of the search for D.
    private readonly float* shape, diagonal, factor, inverse;

    private nint stride;

    public Lookahead(LatticeProblem problem, Factorisation<T> factorisation)
    {
        this.problem = problem;
        this.factorisation = factorisation;
        int padded = Lanes.Pad(problem.Capacity), table = padded * (problem.Capacity + 1);
        memory = new AlignedBlock(3 * table + padded * (padded + 7 + LatticeProblem.MostLevels));
        columns = memory.Take(table);
        weights = memory.Take(table);
        shifts = memory.Take(table);
        factor = memory.Take(padded * padded);
        own = memory.Take(padded * LatticeProblem.MostLevels);
        Centre = memory.Take(padded);
        Last = memory.Take(padded);
        Slopes = memory.Take(padded);
        signs = memory.Take(padded);
        inverse = memory.Take(padded);
        diagonal = memory.Take(padded);
        shape = memory.Take(padded);
    }

    public float* Centre { get; }

    public float* Last { get; }

    /// <summary>Of a line through zero that stays under the symbol's own costs.</summary>
    public float* Slopes { get; }

    /// <summary>The most that a bound can gain from taking the second cheapest level of a symbol for its cheapest.</summary>
    public float Allowance { get; private set; }

    /// <summary>Adds a symbol's least cost at each of several centres, or that of each of several symbols.</summary>
    [MethodImpl(Compile.Inline)]
    public static T AddLeast(T sum, T centre, T weight, T shift, T slope, T last)
    {
        T level = VectorMath<T>.Round(T.Min(T.Max(centre - shift, 0f), last)), miss = level - centre;
        return T.MultiplyAdd(miss * miss, weight, T.MultiplyAdd(level, slope, sum));
    }

    [MethodImpl(Compile.Inline)]
    public float* Own(int place) => own + place * LatticeProblem.MostLevels;

    /// <summary>How far the centres of the lower places follow a move at this one. Zero from this place on.</summary>
    [MethodImpl(Compile.Inline)]
    public float* Column(int place) => columns + place * stride;

    /// <summary>D while this many symbols are left, and zero for the others.</summary>
    [MethodImpl(Compile.Inline)]
    public float* Weights(int left) => weights + left * stride;

    /// <summary>slope / 2D: how far below its centre a symbol is cheapest.</summary>
    [MethodImpl(Compile.Inline)]
    public float* Shifts(int left) => shifts + left * stride;

    /// <summary>The level as the problem counts it.</summary>
    [MethodImpl(Compile.Inline)]
    public int Level(int place, float counted) => (int)(signs[place] > 0 ? counted : Last[place] - counted);

    /// <summary>Fills the tables, once the problem is factored.</summary>
    [MethodImpl(Compile.Hot)]
    public void Prepare()
    {
        int count = problem.Count;
        stride = problem.Stride;
        float size = 0;
        for (int place = 0; place < count; place++)
        {
            TakeSymbol(place, factorisation.Symbols[place]);
            float curvature = factorisation.Gram[place * (stride + 1)];
            size += Slopes[place] + curvature * Last[place];
            shape[place] = curvature * (1 - EarlyDiscount * place / count);
        }
        Allowance = 8 * Lanes.UnitRoundoff * size;
        TakeColumns(count);
        FindWeights(count);
        for (int left = 1; left <= count; left++)
        {
            for (nint a = 0; a < left; a += T.Count)
            {
                T weight = T.Load(Weights(left) + a);
                T.Store(Shifts(left) + a, T.IfLess(0f, weight, T.Load(Slopes + a) / (weight + weight), OutOfReach));
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    private void TakeSymbol(int place, int symbol)
    {
        int last = (int)problem.Last[symbol];
        float* from = problem.Own + symbol * LatticeProblem.MostLevels, to = Own(place);
        bool isReversed = from[last] < from[0];
        float slope = last == 0 ? 0 : OutOfReach;
        to[0] = from[isReversed ? last : 0];
        for (int level = 1; level <= last; level++)
        {
            to[level] = from[isReversed ? last - level : level];
            slope = float.MinNative(slope, to[level] / level);
        }
        signs[place] = isReversed ? -1 : 1;
        Centre[place] = isReversed ? last - problem.Centre[symbol] : problem.Centre[symbol];
        Last[place] = last;
        Slopes[place] = slope;
    }

    [MethodImpl(Compile.Hot)]
    private void TakeColumns(int count)
    {
        new Span<float>(columns, (count + 1) * (int)stride).Clear();
        for (int place = 1; place < count; place++)
        {
            float* to = Column(place), from = factorisation.Moves + place, sign = signs;
            for (nint j = 0, step = stride; j < place; j++)
                to[j] = from[j * step] * (sign[j] * sign[place]);
        }
    }

    // D is a share of one shape. A factorisation of P − D that fails at some row proves that share for the rows before it, so
    // a falling series of shares serves every number of symbols left.
    [MethodImpl(Compile.Hot)]
    private void FindWeights(int count)
    {
        new Span<float>(weights, (count + 1) * (int)stride).Clear();
        float kept = 1 - 3 * problem.Margin, share = FirstShare;
        for (int served = 0; served < count; share = share > LeastShare ? share * ShareRatio : 0)
        {
            for (int j = 0; j < count; j++)
                diagonal[j] = kept * factorisation.Gram[j * (stride + 1)] - share * shape[j];
            int proven = CholeskyKernels<T>.FactorLeading(factorisation.Gram, diagonal, count, stride, factor, inverse);
            for (; served < proven; served++)
            {
                float* row = Weights(served + 1);
                for (nint j = 0; j <= served; j++)
                    row[j] = share * shape[j];
                // What P − D has left for the symbol that is fixed next is its last pivot.
                row[served] += 1 / (inverse[served] * inverse[served]);
            }
            if (share == 0)
                return;
        }
    }
}
