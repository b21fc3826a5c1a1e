using System.IO.Compression;
using System.IO.Hashing;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Streams;

/// <summary>The archives that .npz and .xlsx files are.</summary>
internal static class Zip
{
    /// <summary>The archive holds nothing but the file, which its owner closes after the variables have been read.</summary>
    public static ZipArchive Open(Stream file)
    {
        var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        Limits.RequireVariables(archive.Entries.Count);
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            Limits.RequireBytes(UserText.Excerpt(entry.FullName), entry.CompressedLength, file.Length);
            if (entry.Length < 0)
                throw new InvalidDataException();
        }
        return archive;
    }

    /// <summary>A copy of a member. ZipArchive does not test checksums.</summary>
    public static Stream Extract(ZipArchiveEntry entry, string name, Scratch scratch)
    {
        Limits.RequireExpansion(name, entry.Length, entry.CompressedLength);
        using Stream content = entry.Open();
        var checksum = new Crc32();
        Stream copy = scratch.Copy(content, entry.Length, name, (bytes, count) => checksum.Append(bytes.AsSpan(0, count)));
        return checksum.GetCurrentHashAsUInt32() == entry.Crc32
            ? copy
            : throw new BadInputException($"The file is damaged: {name} fails its checksum.");
    }
}
