using System.Buffers.Binary;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Matlab;

/// <summary>The data types of Level 5 MAT-files.</summary>
internal enum MatType
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>A tagged run of bytes.</summary>
internal readonly record struct MatElement(MatType Type, long Start, long Length);

/// <summary>Walks the elements between two offsets of a Level 5 MAT-file. None may claim more bytes than remain.</summary>
internal sealed class Mat5Elements(Stream stream, long position, long end, bool isBigEndian)
{
    public const int TagBytes = 8;

    public long Position => position;

    public long Remaining => end - position;

    public Mat5Elements Inside(MatElement element) => new(stream, element.Start, element.Start + element.Length, isBigEndian);

    public Mat5Elements From(long start) => new(stream, start, end, isBigEndian);

    public MatElement Next(string what)
    {
        Limits.RequireBytes(what, TagBytes, Remaining);
        Span<byte> tag = stackalloc byte[TagBytes];
        stream.Position = position;
        stream.ReadExactly(tag);
        uint first = Word(tag);
        // Up to four bytes of data may share the tag; their count is then in the upper half of its first word.
        bool isSmall = first >> 16 != 0;
        MatElement element = isSmall
            ? new((MatType)(first & 0xFFFF), position + 4, first >> 16)
            : new((MatType)first, position + TagBytes, Word(tag[4..]));
        Limits.RequireBytes(what, element.Length, isSmall ? 4 : end - element.Start);
        long padded = element.Type == MatType.Compressed ? element.Length : (element.Length + 7) & ~7L;
        position = isSmall ? position + TagBytes : Math.Min(end, element.Start + padded);
        return element;
    }

    public bool HasSeveralLeft(string what)
    {
        Mat5Elements ahead = From(position);
        ahead.Next(what);
        return ahead.Remaining > 0;
    }

    public uint Word(ReadOnlySpan<byte> bytes) =>
        isBigEndian ? BinaryPrimitives.ReadUInt32BigEndian(bytes) : BinaryPrimitives.ReadUInt32LittleEndian(bytes);

    public byte[] NextBytes(string what, int limit)
    {
        MatElement element = Next(what);
        if (element.Length > limit)
            throw new BadInputException($"The file is damaged: {what} takes {element.Length:N0} bytes; the limit is {limit}.");
        var bytes = new byte[element.Length];
        stream.Position = element.Start;
        stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>The stored type need not be the array's class: MATLAB keeps whole doubles as small integers.</summary>
    public (NumberSource Numbers, long Count) Numbers(MatElement element, string what)
    {
        (NumberKind kind, int size) = element.Type switch
        {
            MatType.Int8 => (NumberKind.Signed, 1),
            MatType.UInt8 or MatType.Utf8 => (NumberKind.Unsigned, 1),
            MatType.Int16 => (NumberKind.Signed, 2),
            MatType.UInt16 or MatType.Utf16 => (NumberKind.Unsigned, 2),
            MatType.Int32 => (NumberKind.Signed, 4),
            MatType.UInt32 or MatType.Utf32 => (NumberKind.Unsigned, 4),
            MatType.Int64 => (NumberKind.Signed, 8),
            MatType.UInt64 => (NumberKind.Unsigned, 8),
            MatType.Single => (NumberKind.Float, 4),
            MatType.Double => (NumberKind.Float, 8),
            _ => throw new BadInputException($"The file is damaged: {what} has the unknown data type {(int)element.Type}."),
        };
        return (new StoredType(kind, size, isBigEndian).In(stream, element.Start, size), element.Length / size);
    }
}
