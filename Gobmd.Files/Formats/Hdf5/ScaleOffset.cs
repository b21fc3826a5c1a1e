using System.Buffers.Binary;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>
/// HDF5's scale-offset filter: each number less the chunk's least, in as few bits as that needs. Floats are first rounded
/// to a number of decimal places.
/// </summary>
internal static class ScaleOffset
{
    private const int HeaderBytes = 21, LeastAt = 5;

    /// <summary>Null if the chunk or the settings are damaged.</summary>
    public static byte[]? Unpack(ReadOnlySpan<byte> packed, uint[] settings, int size)
    {
        if (packed.Length < HeaderBytes
            || settings is not [var method, var places, var count, var family, 1 or 2 or 4 or 8, _, var order, var hasFill,
                var fillLow, var fillHigh, ..])
        {
            return null;
        }
        int width = (int)settings[4];
        bool isFloat = family == 1;
        uint bits = BinaryPrimitives.ReadUInt32LittleEndian(packed);
        bool sizesAgree = count * width == size && bits <= 8 * width;
        bool isKnownMethod = !isFloat || (method == 0 && width >= sizeof(float));
        bool isAllThere = (long)count * bits <= 8L * (packed.Length - HeaderBytes);
        if (!sizesAgree || !isKnownMethod || !isAllThere)
            return null;
        ulong least = BinaryPrimitives.ReadUInt64LittleEndian(packed[LeastAt..]), fill = (ulong)fillHigh << 32 | fillLow;
        double scale = Math.Pow(10, (int)places);
        packed = packed[HeaderBytes..];
        var plain = new byte[size];
        Span<byte> number = stackalloc byte[sizeof(ulong)];
        for (int i = 0; i < count; i++)
        {
            if (bits == 8 * width)
            {
                packed.Slice(i * width, width).CopyTo(number);
            }
            else
            {
                ulong code = BitsAt(packed, i * bits, bits);
                bool isFill = hasFill == 1 && code == (1UL << (int)bits) - 1;
                BinaryPrimitives.WriteUInt64LittleEndian(number, isFill ? fill : isFloat ? Float(code) : code + least);
            }
            if (order == 1)
                number[..width].Reverse();
            number[..width].CopyTo(plain.AsSpan(i * width));
        }
        return plain;

        ulong Float(ulong code) => width == sizeof(double)
            ? BitConverter.DoubleToUInt64Bits(code / scale + BitConverter.UInt64BitsToDouble(least))
            : BitConverter.SingleToUInt32Bits(code / (float)scale + BitConverter.UInt32BitsToSingle((uint)least));
    }

    private static ulong BitsAt(ReadOnlySpan<byte> packed, long first, uint count)
    {
        ulong value = 0;
        for (long bit = first; bit < first + count; bit++)
            value = value << 1 | (uint)(packed[(int)(bit / 8)] >> (7 - (int)(bit % 8)) & 1);
        return value;
    }
}
