using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>The candidates with a given number of symbols left, and the steps that wait to add more of them.</summary>
internal sealed unsafe class Tier<T>
    where T : struct, ILanes<T>
{
    private const int Capacity = Candidates<T>.Capacity, MostSteps = Capacity * LatticeProblem.MostLevels + Lanes.Padding;

    // Also the place that a step to this tier fixes.
    private readonly int left;

    private readonly Lookahead<T> lookahead;
    private readonly AlignedBlock memory;

    // By step: the candidate that it starts from, the level that it fixes, how far that is from the centre, and the cost so far.
    private readonly float** origins;
    private readonly float* levels, moves, stepCosts;

    // Scratch: what each candidate above can spend on its next symbol, and the bounds of the steps just taken.
    private readonly float* spares, stepBounds;

    public Tier(int left, int mostSymbols, Lookahead<T> lookahead)
    {
        this.left = left;
        this.lookahead = lookahead;
        Candidates = new(mostSymbols);
        memory = new AlignedBlock(5 * MostSteps + 2 * Capacity);
        origins = (float**)memory.Take(2 * MostSteps);
        levels = memory.Take(MostSteps);
        moves = memory.Take(MostSteps);
        stepCosts = memory.Take(MostSteps);
        spares = memory.Take(Capacity);
        stepBounds = memory.Take(Capacity);
    }

    public Candidates<T> Candidates { get; }

    /// <summary>How many steps wait.</summary>
    public int Waiting { get; private set; }

    // How many of them the next call of TakeSteps takes.
    private int Next => Math.Min(Waiting, Capacity - Candidates.Count);

    public void Clear() => Candidates.Count = Waiting = 0;

    /// <summary>Lists the step to the candidate that has no symbol fixed.</summary>
    public void ListRoot()
    {
        origins[0] = lookahead.Centre;
        levels[0] = moves[0] = stepCosts[0] = 0;
        Waiting = 1;
    }

    /// <summary>
    /// Takes all candidates from the tier above, and lists each level of their next symbol that may stay under the room. Their
    /// vectors are still read, so that tier must take no step while these wait.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void ListSteps(Candidates<T> above, float pivot, float room)
    {
        Debug.Assert(Waiting == 0 && above.Count is > 0 and <= Capacity, "No step is overwritten, and the mask has a lane.");
        int count = above.Count, waiting = 0, last = (int)lookahead.Last[left];
        float* centres = above.Centres, costs = above.Costs, spare = spares, own = lookahead.Own(left);
        float** vectors = above.Vectors, origin = origins;
        float* fixes = levels, move = moves, total = stepCosts;
        T weight = lookahead.Weights(left + 1)[left], shift = lookahead.Shifts(left + 1)[left], slope = lookahead.Slopes[left];
        for (nint a = 0; a < count; a += T.Count)
        {
            T slack = room - T.Load(above.Bounds + a);
            T.Store(spare + a, Lookahead<T>.AddLeast(slack, T.Load(centres + a), weight, shift, slope, last));
        }
        for (int level = 0; level <= last; level++)
        {
            ulong open = 0;
            float value = level, ownCost = own[level];
            for (int a = 0; a < count; a += T.Count)
            {
                T miss = value - T.Load(centres + a);
                open |= (ulong)T.LessMask(T.MultiplyAdd(miss * miss, weight, ownCost), T.Load(spare + a)) << a;
            }
            for (open &= ulong.MaxValue >> (Capacity - count); open != 0; open &= open - 1, waiting++)
            {
                nint lane = BitOperations.TrailingZeroCount(open);
                float miss = value - centres[lane];
                origin[waiting] = vectors[lane];
                fixes[waiting] = value;
                move[waiting] = miss;
                total[waiting] = costs[lane] + ownCost + pivot * miss * miss;
            }
        }
        above.Count = 0;
        Waiting = waiting;
    }

    /// <summary>Before <see cref="TakeSteps"/> in a forecast: hands down its steps' weights, and returns their sum.</summary>
    [MethodImpl(Compile.Hot)]
    public double PassWeights()
    {
        float** targets = Candidates.Vectors + Candidates.Count;
        float sum = 0;
        for (int k = 0, count = Next; k < count; k++)
            sum += Candidates<T>.Weight(targets[k]) = Candidates<T>.Weight(origins[Waiting - count + k]);
        return sum;
    }

    /// <summary>Takes as many waiting steps as there is space for, and keeps the candidates that stay under the room.</summary>
    [MethodImpl(Compile.Hot)]
    public void TakeSteps(int symbols, float room)
    {
        int count = Next, first = Waiting -= count, kept = Candidates.Count;
        float** slots = Candidates.Vectors, fresh = slots + kept;
        for (int k = count; k % 4 != 0; k++)
            origins[first + k] = origins[first];
        Follow(first, count, fresh, symbols);

        // Each is written to the top of the stack and counted only if it stays, since a branch would often be mispredicted.
        float* found = stepBounds, fixes = levels + first, total = stepCosts + first;
        float* costs = Candidates.Costs, bounds = Candidates.Bounds, centres = Candidates.Centres;
        nint place = left, next = Math.Max(left - 1, 0);
        bool isRoot = left == symbols;
        for (nint k = 0; k < count; k++)
        {
            float* vector = fresh[k];
            fresh[k] = slots[kept];
            slots[kept] = vector;
            centres[kept] = vector[next];
            costs[kept] = total[k];
            bounds[kept] = found[k];
            kept += found[k] < room ? 1 : 0;
            if (!isRoot)
                vector[place] = fixes[k];
        }
        Candidates.Count = kept;
    }

    // Writes the vectors that the steps lead to, and their bounds.
    [MethodImpl(Compile.Hot)]
    private void Follow(nint first, nint count, float** targets, nint symbols)
    {
        float* column = lookahead.Column(left), weights = lookahead.Weights(left), shifts = lookahead.Shifts(left);
        float* slopes = lookahead.Slopes, lasts = lookahead.Last;
        for (nint k = 0, open = left; k < count; k += 4)
        {
            float** from = origins + first + k;
            float* move = moves + first + k, p0 = from[0], p1 = from[1], p2 = from[2], p3 = from[3];
            float* t0 = targets[k], t1 = targets[k + 1], t2 = targets[k + 2], t3 = targets[k + 3];
            T y0 = move[0], y1 = move[1], y2 = move[2], y3 = move[3], b0 = 0f, b1 = 0f, b2 = 0f, b3 = 0f;
            nint a = 0;
            for (; a < open; a += T.Count)
            {
                T along = T.Load(column + a), weight = T.Load(weights + a), shift = T.Load(shifts + a);
                T slope = T.Load(slopes + a), last = T.Load(lasts + a);
                T c0 = T.MultiplyAdd(y0, along, T.Load(p0 + a)), c1 = T.MultiplyAdd(y1, along, T.Load(p1 + a));
                T c2 = T.MultiplyAdd(y2, along, T.Load(p2 + a)), c3 = T.MultiplyAdd(y3, along, T.Load(p3 + a));
                T.Store(t0 + a, c0);
                T.Store(t1 + a, c1);
                T.Store(t2 + a, c2);
                T.Store(t3 + a, c3);
                b0 = Lookahead<T>.AddLeast(b0, c0, weight, shift, slope, last);
                b1 = Lookahead<T>.AddLeast(b1, c1, weight, shift, slope, last);
                b2 = Lookahead<T>.AddLeast(b2, c2, weight, shift, slope, last);
                b3 = Lookahead<T>.AddLeast(b3, c3, weight, shift, slope, last);
            }
            for (; a < symbols; a += T.Count)
            {
                T.Store(t0 + a, T.Load(p0 + a));
                T.Store(t1 + a, T.Load(p1 + a));
                T.Store(t2 + a, T.Load(p2 + a));
                T.Store(t3 + a, T.Load(p3 + a));
            }
            (T.Sums(b0, b1, b2, b3) + Vector128.Load(stepCosts + first + k)).Store(stepBounds + k);
        }
    }
}
