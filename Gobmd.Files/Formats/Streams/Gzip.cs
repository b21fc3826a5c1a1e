using System.IO.Compression;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Streams;

/// <summary>A file compressed as a whole, by gzip or by Octave's <c>save -zip</c>.</summary>
internal static class Gzip
{
    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B];

    private static ReadOnlySpan<byte> EndMark => "the whole file was there"u8;

    /// <summary>
    /// GZipStream takes a file that is cut short for a whole one, and a table would lose its last rows unnoticed. So one more
    /// member is put after the file's own, and it must come out.
    /// </summary>
    public static Stream Unpack(Stream file, Scratch scratch)
    {
        using var last = new MemoryStream();
        using (var deflater = new GZipStream(last, CompressionLevel.Fastest, leaveOpen: true))
            deflater.Write(EndMark);
        file.Position = last.Position = 0;
        using var inflater = new GZipStream(new JoinedStream(file, last), CompressionMode.Decompress);
        Stream copy = scratch.Create(Limits.ExpansionRatio * file.Length);
        long stored = file.Length;
        long total = 0;
        var buffer = new byte[1 << 16];
        for (int read; (read = inflater.Read(buffer)) > 0; copy.Write(buffer, 0, read))
            Limits.RequireExpansion("It", total += read, stored);
        copy.Position = Math.Max(0, total - EndMark.Length);
        if (!buffer.AsSpan(0, copy.ReadAtLeast(buffer, EndMark.Length, throwOnEndOfStream: false)).SequenceEqual(EndMark))
            throw new InvalidDataException();
        copy.SetLength(total - EndMark.Length);
        copy.Position = 0;
        return copy;
    }
}
