using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// Bounds the mass of the nodes in hand. The tangents at any z add up to a linear function below f, and the sum of its e^−f
/// over a node is a product with one factor for each symbol.
/// </summary>
internal sealed unsafe class MassBound<T>
    where T : struct, ILanes<T>
{
    private const float Never = float.PositiveInfinity;

    // The error of one symbol's exponentials and its share of the logarithm.
    private const float FactorError = 4e-5f;

    // The tangents overstate a changed symbol far more than a whole node, so looking into one pays down to a smaller mass.
    private const float Reluctance = 1;

    private readonly NodeBatch<T> batch;
    private readonly Ledger<T> ledger;
    private readonly LanePrior<T> prior;
    private readonly AlignedBlock memory;
    private readonly int columns, levels;

    // The prior's cost of each amplitude; infinite for those that the part lacks.
    private readonly float* costs;

    // For each amplitude of each active symbol: its cost over the cheapest one's under the tangents, and e to the minus that.
    private readonly float* excesses, weights;

    // For each active symbol, the share of the bound that its cheapest amplitude bears.
    private readonly float* topShares;

    public MassBound(NodeBatch<T> batch, Ledger<T> ledger, int columns, int levels)
    {
        this.batch = batch;
        this.ledger = ledger;
        this.columns = columns;
        this.levels = levels;
        prior = ledger.Prior;
        memory = new AlignedBlock(Lanes.Pad(columns * levels) + (2 * levels + 1) * Lanes.Pad(columns * T.Count));
        costs = memory.Take(columns * levels);
        excesses = memory.Take(columns * levels * T.Count);
        weights = memory.Take(columns * levels * T.Count);
        topShares = memory.Take(columns * T.Count);
    }

    public void Open(Part part)
    {
        new Span<float>(costs, columns * levels).Fill(Never);
        for (int j = 0; j < columns; j++)
        {
            foreach (int level in part.Levels[j])
                costs[j * levels + level] = prior.Costs[j * levels + level];
        }
    }

    /// <summary>Each node's room: the logarithm of the bound on its mass, in the ledger's unit.</summary>
    /// <param name="terms">Last evaluated at the nodes' z, which lie in their ranges.</param>
    [MethodImpl(Compile.Hot)]
    public T Weigh(LaneTerms<T> terms)
    {
        T bound = terms.Value, product = 1f, lowest = 1 - levels;
        nint levelCount = levels, count = batch.ActiveCount;
        float* excess = excesses, weight = weights;
        for (nint k = 0; k < count; k++)
        {
            nint j = batch.Active[k], at = j * T.Count;
            T z = T.Load(batch.Z + at), slope = T.Load(batch.Gradient + at), least = Never, amplitude = lowest, sum = 0f;
            T lower = T.Load(batch.Lower + at), upper = T.Load(batch.Upper + at);
            for (nint level = 0; level < levelCount; level++, amplitude += 2f)
            {
                T cost = T.MultiplyAdd(slope, amplitude - z, costs[j * levelCount + level]);
                cost = T.IfLess(amplitude, lower, Never, T.IfLess(upper, amplitude, Never, cost));
                T.Store(excess + level * T.Count, cost);
                least = T.Min(least, cost);
            }
            for (nint level = 0; level < levelCount; level++, excess += T.Count, weight += T.Count)
            {
                T over = T.Load(excess) - least, share = WeightOf(over);
                T.Store(excess, over);
                T.Store(weight, share);
                sum += share;
            }
            T.Store(topShares + k * T.Count, 1f / sum);
            bound += least;
            product *= sum;
            // A product of more factors could overflow.
            if (k % 32 == 31 || k == count - 1)
            {
                bound -= VectorMath<T>.Log(product, product - 1f);
                product = 1f;
            }
        }
        for (nint j = 0, k = 0; prior.IsGiven && j < columns; j++)
        {
            if (j == batch.Active[k] && k < count)
                k++;
            else
                bound += prior.Of(j, T.Load(batch.Lower + j * T.Count));
        }
        // docs/soft-output.md counts the roundings.
        float rounding = (3 * columns + 3 * terms.Roundings + 48) * Ledger<T>.UnitRoundoff;
        T allowance = (terms.Sensitivity + terms.Value + 2f * count) * rounding + terms.KernelError;
        return ledger.Cutoff - (bound - allowance - FactorError * count);
    }

    /// <summary>
    /// Enters as doubt the nodes that have no room, and in the others each amplitude at the end of a range that bears well under
    /// a unit of mass. Those amplitudes are taken out of the ranges.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void Narrow(T room)
    {
        T isNode = T.Load(batch.IsNode), limit = T.IfLess(0f, room * isNode, room + Reluctance, float.MaxValue);
        T dropped = T.IfLess(0f, room, 0f, WeightOf(0f - room) * isNode), lowest = 1 - levels;
        nint levelCount = levels, count = batch.ActiveCount;
        float* excess = excesses;
        for (nint k = 0; k < count; k++)
        {
            T lower = Never, upper = lowest, amplitude = lowest, topShare = T.Load(topShares + k * T.Count);
            for (nint level = 0; level < levelCount; level++, amplitude += 2f)
            {
                T over = T.Load(excess + level * T.Count);
                lower = T.IfLess(limit, over, lower, T.Min(lower, amplitude));
                upper = T.IfLess(limit, over, upper, amplitude);
            }
            T.Store(batch.Lower + batch.Active[k] * T.Count, lower);
            T.Store(batch.Upper + batch.Active[k] * T.Count, upper);
            amplitude = lowest;
            for (nint level = 0; level < levelCount; level++, amplitude += 2f, excess += T.Count)
            {
                T mass = WeightOf(T.Abs(T.Load(excess) - room)) * topShare;
                mass = T.IfLess(amplitude, lower, mass, T.IfLess(upper, amplitude, mass, 0f));
                T.Store(excess, mass);
                dropped += mass;
            }
        }
        Enter(dropped);
    }

    // Under the bound the symbols are independent, so each amplitude that stays has its usual share of all that goes.
    [MethodImpl(Compile.Hot)]
    private void Enter(T dropped)
    {
        float* mass = excesses, weight = weights;
        for (nint j = 0, k = 0, levelCount = levels, count = batch.ActiveCount; j < columns; j++)
        {
            if (j != batch.Active[k] || k == count)
            {
                ledger.AddDoubt(j, T.Load(batch.Lower + j * T.Count), dropped);
                continue;
            }
            T perWeight = dropped * T.Load(topShares + k++ * T.Count);
            float* doubt = ledger.Doubt + j * levelCount * T.Count;
            for (nint level = 0; level < levelCount; level++, doubt += T.Count, mass += T.Count, weight += T.Count)
                T.Store(doubt, T.Load(doubt) + T.IfLess(0f, T.Load(mass), T.Load(mass), perWeight * T.Load(weight)));
        }
    }

    [MethodImpl(Compile.Inline)]
    private static T WeightOf(T excess) => T.IfLess(excess, Never, VectorMath<T>.ExpOfMinus(T.Min(excess, Ledger<T>.Rarest)), 0f);
}
