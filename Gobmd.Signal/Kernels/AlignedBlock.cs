using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// Zeroed, pinned memory handed out in cache-line-aligned pieces. A piece is valid as long as the block is reachable.
/// </summary>
internal sealed unsafe class AlignedBlock
{
    private readonly float[] storage;
    private readonly int end;
    private int used;

    /// <param name="floats">The total of all pieces, each padded by <see cref="Lanes.Pad"/>.</param>
    public AlignedBlock(int floats)
    {
        Debug.Assert(floats % Lanes.Padding == 0, "A block is a total of padded pieces.");
        storage = GC.AllocateArray<float>(floats + Lanes.Padding, pinned: true);
        used = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) & 63) / sizeof(float);
        end = used + floats;
    }

    public float* Take(int floats)
    {
        Span<float> piece = storage.AsSpan(used, Lanes.Pad(floats));
        used += piece.Length;
        Debug.Assert(used <= end, "The pieces fit in the stated total; what lies past it is only there for alignment.");
        return (float*)Unsafe.AsPointer(ref piece[0]);
    }
}
