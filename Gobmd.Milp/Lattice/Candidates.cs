using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>
/// A stack of partly fixed points that all have the same symbols left. Each is a vector by place: the centres of the symbols
/// left, and then the levels of the fixed ones.
/// </summary>
internal sealed unsafe class Candidates<T>
    where T : struct, ILanes<T>
{
    /// <summary>A mask of them fits in one word.</summary>
    public const int Capacity = 64;

    // Vectors are written in fours, and the other arrays are read in whole lanes.
    private const int Slots = Capacity + 4, Readable = Capacity + Lanes.Padding;

    // The eighth power of this plus a candidate's distance from the room is roughly in proportion to the work below it.
    private const double SlackOffset = 10;

    private readonly AlignedBlock memory;

    public Candidates(int mostSymbols)
    {
        memory = new AlignedBlock(Slots * (Lanes.Padding + Lanes.Pad(mostSymbols)) + 5 * Readable);
        Vectors = (float**)memory.Take(2 * Readable);
        Costs = memory.Take(Readable);
        Bounds = memory.Take(Readable);
        Centres = memory.Take(Readable);
        for (int slot = 0; slot < Slots; slot++)
            Vectors[slot] = memory.Take(Lanes.Padding + mostSymbols) + Lanes.Padding;
    }

    public int Count { get; set; }

    /// <summary>Only ever permuted, so those from <see cref="Count"/> on are the free ones.</summary>
    public float** Vectors { get; }

    /// <summary>Of the fixed symbols.</summary>
    public float* Costs { get; }

    /// <summary>The cost, plus the least that the symbols left can add.</summary>
    public float* Bounds { get; }

    /// <summary>Of the symbol that is fixed next.</summary>
    public float* Centres { get; }

    /// <summary>In a forecast: how many candidates this one stands for. It is kept just before the vector.</summary>
    [MethodImpl(Compile.Inline)]
    public static ref float Weight(float* vector) => ref vector[-1];

    /// <summary>Keeps at most so many, about those with the lowest bounds. Returns a limit that those are under.</summary>
    [MethodImpl(Compile.Hot)]
    public float KeepBest(int most, float room)
    {
        float low = 0, high = room;
        for (int halving = 0; halving < 9; halving++)
        {
            float middle = (low + high) / 2;
            bool isEnough = BitOperations.PopCount(Under(middle)) >= most;
            high = isEnough ? middle : high;
            low = isEnough ? low : middle;
        }
        int kept = 0;
        for (ulong open = Under(high); open != 0 && kept < most; open &= open - 1)
            Move(BitOperations.TrailingZeroCount(open), kept++);
        Count = kept;
        return high;
    }

    /// <summary>
    /// Keeps a systematic sample of at most so many, and raises their weights to stand for the rest. Most of the work lies below
    /// the few with low bounds, which a uniform sample would miss, so those are favoured.
    /// </summary>
    /// <param name="most">The size of the sample.</param>
    /// <param name="room">All bounds are under it.</param>
    /// <param name="phase">From 0 to 1: where the sample starts.</param>
    [MethodImpl(Compile.Hot)]
    public void KeepSample(int most, float room, double phase)
    {
        double total = 0;
        for (int k = 0; k < Count; k++)
            total += Importance(k, room);
        double scale = most / total;
        int kept = 0;
        for (int k = 0; k < Count && kept < most; k++)
        {
            double chance = double.MinNative(scale * Importance(k, room), 1);
            phase += chance;
            if (phase < 1)
                continue;
            phase--;
            Weight(Vectors[k]) /= (float)chance;
            Move(k, kept++);
        }
        Count = kept;
    }

    [MethodImpl(Compile.Inline)]
    private double Importance(int k, float room)
    {
        double slack = SlackOffset + (room - Bounds[k]), square = slack * slack, fourth = square * square;
        return Weight(Vectors[k]) * fourth * fourth;
    }

    [MethodImpl(Compile.Inline)]
    private ulong Under(float limit)
    {
        ulong under = 0;
        for (int a = 0; a < Count; a += T.Count)
            under |= (ulong)T.LessMask(T.Load(Bounds + a), limit) << a;
        return under & ulong.MaxValue >> (Capacity - Count);
    }

    [MethodImpl(Compile.Inline)]
    private void Move(int from, int to)
    {
        float* vector = Vectors[from];
        Vectors[from] = Vectors[to];
        Vectors[to] = vector;
        Costs[to] = Costs[from];
        Bounds[to] = Bounds[from];
        Centres[to] = Centres[from];
    }
}
