using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The nodes in hand, one in each lane, and the stack of those that wait. A node is a range of amplitudes for each symbol, and
/// a real point z with the gradient there. The per-symbol arrays hold a vector for each symbol.
/// </summary>
/// <remarks>A child lies at most a batch higher than its parent did, so the stack holds one batch per depth.</remarks>
internal sealed unsafe class NodeBatch<T>
    where T : struct, ILanes<T>
{
    private readonly AlignedBlock memory;
    private readonly int columns, fields;
    private readonly int* sources;

    // Field after field, each with a place for every node. Its capacity is an odd number of cache lines, which spreads the
    // fields over the cache's sets.
    private AlignedBlock stackMemory = null!;
    private float* stack;
    private int capacity, height;

    public NodeBatch(int columns)
    {
        this.columns = columns;
        fields = 4 * columns + 2;
        memory = new AlignedBlock(Lanes.Pad(fields * T.Count) + Lanes.Pad(columns + 3) + 3 * Lanes.Padding);
        // The fields share one piece, so that Pop and Push can run over all of them from Lower on.
        Lower = memory.Take(fields * T.Count);
        Upper = Lower + columns * T.Count;
        Z = Upper + columns * T.Count;
        Gradient = Z + columns * T.Count;
        Scale = Gradient + columns * T.Count;
        Rounds = Scale + T.Count;
        Active = (int*)memory.Take(columns + 3);
        sources = (int*)memory.Take(2 * Lanes.Padding);
        IsNode = memory.Take(T.Count);
        Reserve(9 * Lanes.Padding);
    }

    public float* Lower { get; }

    public float* Upper { get; }

    public float* Z { get; }

    /// <summary>Of the terms at z. It is kept up only for free symbols.</summary>
    public float* Gradient { get; }

    /// <summary>How curved f has been found around z, against the Hessian that all nodes share.</summary>
    public float* Scale { get; }

    /// <summary>How often the node has been put back unsplit.</summary>
    public float* Rounds { get; }

    /// <summary>1 in the lanes that hold a node, and 0 in those that only repeat one.</summary>
    public float* IsNode { get; }

    /// <summary>The symbols that are free in some lane or that z has yet to follow; the last repeats to fill a four.</summary>
    public int* Active { get; }

    public int ActiveCount { get; private set; }

    public int Waiting => height;

    /// <summary>Makes the node in the first lane the only one that waits.</summary>
    public void Start()
    {
        height = 0;
        Push(1, 0, null, null);
    }

    /// <summary>Takes the newest nodes in hand.</summary>
    [MethodImpl(Compile.Hot)]
    public void Pop(int count)
    {
        Debug.Assert(count > 0 && count <= Math.Min(height, T.Count), "Each lane takes at most one waiting node.");
        height -= count;
        for (int lane = 0; lane < T.Count; lane++)
        {
            sources[lane] = lane < count ? lane : 0;
            IsNode[lane] = lane < count ? 1 : 0;
        }
        T order = T.Load((float*)sources);
        float* from = stack + height, to = Lower;
        for (nint field = fields, step = capacity; field > 0; field--, from += step, to += T.Count)
            T.Store(to, T.Permute(T.Load(from), order));

        int active = 0;
        for (int j = 0; j < columns; j++)
        {
            T z = T.Load(Z + j * T.Count);
            Active[active] = j;
            active += T.LessMask(T.Min(T.Load(Lower + j * T.Count), z), T.Max(T.Load(Upper + j * T.Count), z)) != 0 ? 1 : 0;
        }
        ActiveCount = active;
        Active[active] = Active[active + 1] = Active[active + 2] = Active[Math.Max(0, active - 1)];
    }

    /// <summary>Puts some of the nodes in hand back as they are, and both halves of others.</summary>
    /// <param name="whole">A bit for each lane to put back.</param>
    /// <param name="split">A bit for each lane to split.</param>
    /// <param name="symbols">For each lane, the symbol to split.</param>
    /// <param name="cuts">For each lane, the even number at which to split it.</param>
    [MethodImpl(Compile.Hot)]
    public void Push(uint whole, uint split, float* symbols, float* cuts)
    {
        Debug.Assert((whole & split) == 0, "A node is put back or split, never both.");
        if (height + 3 * Lanes.Padding > capacity)
            Reserve(2 * capacity + Lanes.Padding);
        int count = 0;
        for (int lane = 0; lane < T.Count; lane++)
        {
            sources[count] = sources[count + 1] = lane;
            count += (int)((whole >> lane & 1) + 2 * (split >> lane & 1));
        }
        T first = T.Load((float*)sources), second = T.Load((float*)sources + T.Count);
        float* from = Lower, top = stack + height, to = top;
        for (nint field = count == 0 ? 0 : fields, step = capacity; field > 0; field--, from += T.Count, to += step)
        {
            T values = T.Load(from);
            T.Store(to, T.Permute(values, first));
            if (count > T.Count)
                T.Store(to + T.Count, T.Permute(values, second));
        }
        for (uint left = split; left != 0; left &= left - 1)
        {
            int lane = BitOperations.TrailingZeroCount(left);
            uint before = (1u << lane) - 1;
            nint place = BitOperations.PopCount(whole & before) + 2 * BitOperations.PopCount(split & before);
            nint j = (nint)symbols[lane];
            top[(columns + j) * capacity + place] = cuts[lane] - 1;
            top[j * capacity + place + 1] = cuts[lane] + 1;
        }
        height += count;
    }

    private void Reserve(int places)
    {
        var larger = new AlignedBlock(checked(fields * places));
        float* moved = larger.Take(fields * places);
        for (nint field = 0; field < fields; field++)
            new Span<float>(stack + field * capacity, height).CopyTo(new Span<float>(moved + field * places, height));
        GC.KeepAlive(stackMemory);
        stack = moved;
        stackMemory = larger;
        capacity = places;
    }
}
