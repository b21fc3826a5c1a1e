using System.Text;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>Reads the little-endian fields of a block in turn, and never past its end.</summary>
internal sealed class Hdf5Cursor(Hdf5File file, ReadOnlyMemory<byte> rest)
{
    public int Remaining => rest.Length;

    public ReadOnlyMemory<byte> Take(long count)
    {
        if (count < 0 || count > rest.Length)
            throw Hdf5File.Damaged("a field runs past the end of its block");
        ReadOnlyMemory<byte> taken = rest[..(int)count];
        rest = rest[(int)count..];
        return taken;
    }

    public Hdf5Cursor Part(long count) => new(file, Take(count));

    public Hdf5Cursor Copy() => new(file, rest);

    public Hdf5Cursor Skip(long count)
    {
        Take(count);
        return this;
    }

    /// <summary>Unsigned, so that only a number of eight bytes can come out negative.</summary>
    public long Number(int bytes)
    {
        ReadOnlySpan<byte> field = Take(bytes).Span;
        long value = 0;
        for (int i = field.Length - 1; i >= 0; i--)
            value = value << 8 | field[i];
        return value;
    }

    public int Byte() => (int)Number(1);

    public int Short() => (int)Number(2);

    public long Word() => Number(4);

    public long Address() => AllOnesAsMinusOne(file.AddressBytes);

    public long Length() => AllOnesAsMinusOne(file.LengthBytes);

    /// <summary>Text of a known length, up to its first zero.</summary>
    public string Text(long count)
    {
        ReadOnlySpan<byte> text = Take(count).Span;
        return Encoding.UTF8.GetString(text.Contains((byte)0) ? text[..text.IndexOf((byte)0)] : text);
    }

    /// <summary>Text that ends with a zero, and is padded to a multiple of <paramref name="alignment"/> bytes.</summary>
    public string Name(int alignment = 1) => rest.Span.IndexOf((byte)0) is >= 0 and int length
        ? Text(Padded(length + 1, alignment))
        : throw Hdf5File.Damaged("a name has no end");

    public static long Padded(long count, int alignment) => (count + alignment - 1) / alignment * alignment;

    /// <summary>The size of a field that can hold numbers up to <paramref name="largest"/>.</summary>
    public static int BytesFor(long largest) => (int)(ulong.Log2((ulong)largest) / 8) + 1;

    private long AllOnesAsMinusOne(int bytes)
    {
        long value = Number(bytes);
        return value == -1L >>> (64 - 8 * bytes) ? -1 : value;
    }
}
