using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// Zeroed, pinned memory handed out in cache-line-aligned pieces. A piece is valid as long as the block is reachable.
/// </summary>
internal sealed unsafe class AlignedBlock
{
    private readonly float[] storage;
    private int used;

    /// <param name="floats">The total of all pieces, each padded by <see cref="Lanes.Pad"/>.</param>
    public AlignedBlock(int floats)
    {
        storage = GC.AllocateArray<float>(floats + Lanes.Padding, pinned: true);
        used = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & 63) / sizeof(float);
    }

    public float* Take(int floats)
    {
        Span<float> piece = storage.AsSpan(used, Lanes.Pad(floats));
        used += piece.Length;
        return (float*)Unsafe.AsPointer(ref piece[0]);
    }
}
