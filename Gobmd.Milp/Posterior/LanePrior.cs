using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>The prior's cost of each amplitude in single precision, for the sums that take one node in each lane.</summary>
internal sealed unsafe class LanePrior<T>
    where T : struct, ILanes<T>
{
    private readonly AlignedBlock memory;
    private readonly int columns, levels;

    public LanePrior(int columns, int levels)
    {
        this.columns = columns;
        this.levels = levels;
        memory = new AlignedBlock(Lanes.Pad(columns * levels));
        Costs = memory.Take(columns * levels);
        RelativeError = (2 * columns + 16) * Ledger<T>.UnitRoundoff;
    }

    /// <summary>All the rounding that a sum of costs can meet, as a share of that sum.</summary>
    public float RelativeError { get; }

    /// <summary>The levels of the first symbol, then those of the next. Each is lowered by <see cref="RelativeError"/>.</summary>
    public float* Costs { get; }

    /// <summary>If not, every cost is zero.</summary>
    public bool IsGiven { get; private set; }

    [MethodImpl(Compile.Hot)]
    public void Load(DetectionProblem problem)
    {
        IsGiven = !problem.Prior.IsEmpty;
        for (int k = 0; k < columns * levels; k++)
            Costs[k] = (float)(problem.PriorCosts[k / levels, problem.Alphabet.Symbol(k % levels)] * (1 - RelativeError));
    }

    /// <summary>The cost of a symbol's amplitude in each lane.</summary>
    [MethodImpl(Compile.Inline)]
    public T Of(nint symbol, T amplitude)
    {
        T cost = Costs[symbol * levels], edge = 2 - levels;
        for (nint level = 1; level < levels; level++, edge += 2f)
            cost = T.IfLess(edge, amplitude, Costs[symbol * levels + level], cost);
        return cost;
    }

    /// <summary>The cost of the point in each lane, given a vector for each symbol.</summary>
    [MethodImpl(Compile.Inline)]
    public T OfPoints(float* points)
    {
        T cost = 0f;
        for (nint j = 0; IsGiven && j < columns; j++)
            cost += Of(j, T.Load(points + j * T.Count));
        return cost;
    }
}
