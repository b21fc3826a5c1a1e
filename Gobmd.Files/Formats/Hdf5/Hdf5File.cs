using System.Buffers.Binary;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>
/// The bytes of an HDF5 file, by address. This folder follows the HDF5 File Format Specification, version 3.0. It stands in
/// for PureHDF, which misplaces the chunks of resizable datasets and searches the whole file for each member of a cell array.
/// </summary>
internal sealed class Hdf5File
{
    /// <summary>The address of something that was never written.</summary>
    public const long Nowhere = -1;

    public const int ChecksumBytes = 4;

    private const int SmallestUserBlock = 512, SuperblockBytes = 128, LargestBlockBytes = 64 << 20;

    private readonly long origin;
    private GlobalHeap? heap;

    public Hdf5File(Stream stream, string folder, LinkedFiles linked, OtherFile? other)
    {
        Folder = folder;
        Linked = linked;
        Other = other;
        Stream = stream;
        origin = FindSuperblock(stream) ?? throw Damaged("it has no superblock");
        Length = stream.Length - origin;
        Hdf5Cursor block = Read(0, Math.Min(Length, SuperblockBytes)).Skip(Magic.Length);
        int version = block.Byte();
        if (version > 3)
            throw new BadInputException($"It has version {version} of the HDF5 superblock, which cannot be read.");
        block.Skip(version < 2 ? 4 : 0);
        AddressBytes = block.Byte();
        LengthBytes = block.Byte();
        if (AddressBytes is not (2 or 4 or 8) || LengthBytes is not (2 or 4 or 8))
            throw Damaged("its superblock gives no usable size of an address");
        block.Skip(version < 2 ? 9 + 4 * version + 4 * AddressBytes + LengthBytes : 1 + 3 * AddressBytes);
        Root = new Hdf5Object(this, block.Address());
    }

    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    public Stream Stream { get; }

    public string Folder { get; }

    public LinkedFiles Linked { get; }

    /// <summary>Null for the file that the user named.</summary>
    public OtherFile? Other { get; }

    public long Length { get; }

    public int AddressBytes { get; }

    public int LengthBytes { get; }

    public Hdf5Object Root { get; }

    public GlobalHeap Heap => heap ??= new GlobalHeap(this);

    /// <summary>The superblock lies at the start, or after a user block whose size is a power of two.</summary>
    public static long? FindSuperblock(Stream stream)
    {
        Span<byte> bytes = stackalloc byte[Magic.Length];
        for (long at = 0; at + bytes.Length <= stream.Length; at = Math.Max(SmallestUserBlock, 2 * at))
        {
            stream.Position = at;
            stream.ReadExactly(bytes);
            if (bytes.SequenceEqual(Magic))
                return at;
        }
        return null;
    }

    public static BadInputException Damaged(string how) => new($"The HDF5 data is damaged: {how}.");

    /// <summary>The place in <see cref="Stream"/> of bytes that must all be there.</summary>
    public long Locate(long address, double bytes, string what)
    {
        if (address < 0 || bytes < 0)
            throw Damaged($"{what} has no valid address and size");
        Limits.RequireBytes(what, bytes, Math.Max(0, Length - address));
        return origin + Math.Min(address, Length);
    }

    public byte[] Bytes(long address, long count, string what)
    {
        Stream.Position = Locate(address, count, what);
        var bytes = new byte[count <= Array.MaxLength ? count : throw Damaged($"{what} claims {count:N0} bytes")];
        Stream.ReadExactly(bytes);
        return bytes;
    }

    /// <summary>A block of the file's own bookkeeping, past its signature if it has one.</summary>
    public Hdf5Cursor Read(long address, long count, ReadOnlySpan<byte> signature = default) =>
        Past(signature, Block(address, count), address);

    /// <summary>The same for a block that is followed by its checksum.</summary>
    public Hdf5Cursor ReadChecked(long address, long count, ReadOnlySpan<byte> signature = default)
    {
        Memory<byte> block = Block(address, Math.Max(0, count) + ChecksumBytes), content = block[..^ChecksumBytes];
        return Checksums.Lookup3(content.Span) == BinaryPrimitives.ReadUInt32LittleEndian(block.Span[^ChecksumBytes..])
            ? Past(signature, content, address)
            : throw Damaged($"the block at byte {origin + address} fails its checksum");
    }

    /// <summary>The names that an old group or a list of external files points into.</summary>
    public Hdf5Cursor LocalHeap(long address)
    {
        Hdf5Cursor header = Read(address, 8 + 2 * LengthBytes + AddressBytes, "HEAP"u8).Skip(4);
        long size = header.Length();
        return Read(header.Skip(LengthBytes).Address(), size);
    }

    private byte[] Block(long address, long count)
    {
        if (count > LargestBlockBytes)
            throw Damaged($"the block at byte {origin + address} claims {count:N0} bytes");
        Linked.Spend(count);
        return Bytes(address, count, "an HDF5 block");
    }

    private Hdf5Cursor Past(ReadOnlySpan<byte> signature, ReadOnlyMemory<byte> block, long address) =>
        block.Span.StartsWith(signature)
            ? new Hdf5Cursor(this, block[signature.Length..])
            : throw Damaged($"the block at byte {origin + address} is not of the kind expected there");
}
