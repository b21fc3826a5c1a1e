using System.Buffers.Binary;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>The two checksums of HDF5.</summary>
internal static class Checksums
{
    private const int BlockBytes = 12, FletcherModulus = 65_535;

    /// <summary>Bob Jenkins's lookup3 hash with the seed 0, which guards the file's bookkeeping.</summary>
    public static uint Lookup3(ReadOnlySpan<byte> data)
    {
        Span<uint> state = stackalloc uint[3];
        state.Fill(0xDEADBEEF + (uint)data.Length);
        if (data.IsEmpty)
            return state[2];
        for (; data.Length > BlockBytes; data = data[BlockBytes..])
        {
            Absorb(state, data);
            int i = 0;
            foreach (int turn in (ReadOnlySpan<int>)[4, 6, 8, 16, 19, 4])
            {
                int next = (i + 1) % 3, last = (i + 2) % 3;
                state[i] = (state[i] - state[last]) ^ uint.RotateLeft(state[last], turn);
                state[last] += state[next];
                i = next;
            }
        }
        Span<byte> tail = stackalloc byte[BlockBytes];
        data.CopyTo(tail);
        Absorb(state, tail);
        int from = 1;
        foreach (int turn in (ReadOnlySpan<int>)[14, 11, 25, 16, 4, 14, 24])
        {
            int to = (from + 1) % 3;
            state[to] = (state[to] ^ state[from]) - uint.RotateLeft(state[from], turn);
            from = to;
        }
        return state[2];
    }

    /// <summary>Whether two sums over big-endian 16-bit words, modulo 65,535, are the halves of the stored number.</summary>
    public static bool HasFletcher32(ReadOnlySpan<byte> data, uint stored)
    {
        ulong low = 0, high = 0;
        for (int i = 0; i < data.Length; i += 2)
        {
            high += low += (uint)(data[i] << 8 | (i + 1 < data.Length ? data[i + 1] : 0));
            if ((i & 0xFFFFF) == 0)
                (low, high) = (low % FletcherModulus, high % FletcherModulus);
        }
        return low % FletcherModulus == (stored & 0xFFFF) % FletcherModulus
            && high % FletcherModulus == (stored >> 16) % FletcherModulus;
    }

    private static void Absorb(Span<uint> state, ReadOnlySpan<byte> block)
    {
        for (int i = 0; i < state.Length; i++)
            state[i] += BinaryPrimitives.ReadUInt32LittleEndian(block[(4 * i)..]);
    }
}
