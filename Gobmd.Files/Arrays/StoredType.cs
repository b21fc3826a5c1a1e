using System.Runtime.InteropServices;

namespace Gobmd.Files.Arrays;

internal enum NumberKind
{
    Float,
    Signed,
    Unsigned,

    /// <summary>The 80-bit format of x87, padded: NumPy's longdouble on x86.</summary>
    Extended,
}

/// <summary>How one number is laid out in a binary file.</summary>
internal readonly record struct StoredType(NumberKind Kind, int Size, bool IsBigEndian)
{
    private const int BufferBytes = 1 << 16;

    public static StoredType NativeDouble => new(NumberKind.Float, sizeof(double), !BitConverter.IsLittleEndian);

    /// <summary>The bits below and above an integer that does not fill its bytes, as HDF5 allows.</summary>
    public (int Low, int High) Padding { get; init; }

    public bool IsSupported => Kind switch
    {
        NumberKind.Float => Size is 2 or 4 or 8,
        NumberKind.Extended => Size is 12 or 16,
        _ => Size is 1 or 2 or 4 or 8,
    };

    /// <summary>Numbers that lie <paramref name="stride"/> bytes apart, from <paramref name="offset"/> on.</summary>
    public NumberSource In(Stream stream, long offset, int stride)
    {
        StoredType type = this;
        byte[] buffer = [];
        return (start, destination) =>
        {
            for (int count; !destination.IsEmpty; start += count, destination = destination[count..])
            {
                count = Math.Min(destination.Length, Math.Max(1, BufferBytes / stride));
                int bytes = (count - 1) * stride + type.Size;
                if (buffer.Length < bytes)
                    buffer = new byte[bytes];
                stream.Position = offset + start * stride;
                stream.ReadExactly(buffer, 0, bytes);
                for (int i = 0; i < count; i++)
                    destination[i] = type.Decode(buffer.AsSpan(i * stride, type.Size));
            }
        };
    }

    /// <summary>Real and imaginary parts in turn, or plain real numbers.</summary>
    public Parts Interleaved(Stream stream, long offset, bool isComplex) => isComplex
        ? new Parts(In(stream, offset, 2 * Size), In(stream, offset + Size, 2 * Size))
        : new Parts(In(stream, offset, Size));

    private static double FromExtended(ReadOnlySpan<byte> bytes)
    {
        ulong significand = MemoryMarshal.Read<ulong>(bytes);
        int top = MemoryMarshal.Read<ushort>(bytes[8..]), exponent = top & 0x7FFF;
        // The same NumPy type code means IEEE binary128 on ARM, where this explicit leading bit is not generally set.
        if (exponent != 0 && significand >> 63 == 0)
            throw new BadInputException("Its long doubles are not in the x86 format. Save them as float64.");
        double size = exponent == 0x7FFF ? (significand << 1 == 0 ? double.PositiveInfinity : double.NaN)
            : Math.ScaleB(significand, exponent - 16383 - 63);
        return top >> 15 == 0 ? size : -size;
    }

    /// <summary>Leaves the bytes in the order of this machine.</summary>
    public double Decode(Span<byte> bytes)
    {
        if (IsBigEndian == BitConverter.IsLittleEndian)
            bytes.Reverse();
        if (Padding != default)
            return Unpadded(bytes);
        return (Kind, Size) switch
        {
            (NumberKind.Float, 8) => MemoryMarshal.Read<double>(bytes),
            (NumberKind.Float, 4) => MemoryMarshal.Read<float>(bytes),
            (NumberKind.Float, _) => (double)MemoryMarshal.Read<Half>(bytes),
            (NumberKind.Signed, 1) => (sbyte)bytes[0],
            (NumberKind.Signed, 2) => MemoryMarshal.Read<short>(bytes),
            (NumberKind.Signed, 4) => MemoryMarshal.Read<int>(bytes),
            (NumberKind.Signed, _) => MemoryMarshal.Read<long>(bytes),
            (NumberKind.Unsigned, 1) => bytes[0],
            (NumberKind.Unsigned, 2) => MemoryMarshal.Read<ushort>(bytes),
            (NumberKind.Unsigned, 4) => MemoryMarshal.Read<uint>(bytes),
            (NumberKind.Unsigned, _) => MemoryMarshal.Read<ulong>(bytes),
            _ => FromExtended(bytes),
        };
    }

    private double Unpadded(ReadOnlySpan<byte> bytes)
    {
        long bits = Size switch
        {
            1 => bytes[0],
            2 => MemoryMarshal.Read<short>(bytes),
            4 => MemoryMarshal.Read<int>(bytes),
            _ => MemoryMarshal.Read<long>(bytes),
        };
        int above = 64 - 8 * Size + Padding.High, unused = above + Padding.Low;
        return Kind == NumberKind.Signed ? bits << above >> unused : bits << above >>> unused;
    }
}
