namespace Gobmd.Files.Formats.Hdf5;

/// <summary>The two kinds of array that index chunks. Each lists the entries of the blocks and pages that were written.</summary>
internal sealed class ChunkArrays
{
    private const int MostPageBits = 24, MostIndexBits = 48;

    private readonly Hdf5File file;
    private readonly int entryBytes, offsetBytes;
    private readonly long pageEntries;
    private long unread;

    private ChunkArrays(Hdf5File file, int entryBytes, int pageBits, int offsetBytes)
    {
        if (entryBytes < file.AddressBytes || pageBits > MostPageBits)
            throw Misshapen();
        this.file = file;
        this.entryBytes = entryBytes;
        pageEntries = 1L << pageBits;
        this.offsetBytes = offsetBytes;
        unread = file.Length;
    }

    /// <summary>A signature, a version, a kind and the address of the header.</summary>
    private int PrefixBytes => 6 + file.AddressBytes;

    /// <summary>For a dataset whose every axis has a limit: one block, in pages if it is large.</summary>
    public static IEnumerable<(long Index, Hdf5Cursor Entry)> Fixed(Hdf5File file, long address)
    {
        Hdf5Cursor header = file.ReadChecked(address, 8 + file.LengthBytes + file.AddressBytes, "FAHD"u8).Skip(2);
        var array = new ChunkArrays(file, header.Byte(), header.Byte(), offsetBytes: 0);
        long count = header.Length();
        long block = header.Address();
        if (count is < 0 or > 1L << MostIndexBits)
            throw Misshapen();
        if (block == Hdf5File.Nowhere)
            return [];
        if (count <= array.pageEntries)
            return array.Entries(array.Block(block, count * array.entryBytes, "FADB"u8), 0, count);
        long mapBytes = (array.Pages(count) + 7) / 8;
        ReadOnlyMemory<byte> map = array.Block(block, mapBytes, "FADB"u8).Take(mapBytes);
        return array.Paged(block + array.PrefixBytes + mapBytes + Hdf5File.ChecksumBytes, 0, count, map, 0);
    }

    /// <summary>
    /// For a dataset with one unlimited axis. The first entries lie in the root. Level u has 2^⌊u/2⌋ blocks, each 2^⌈u/2⌉
    /// times the smallest; the root points to those of the first levels itself, and to a table for each later level.
    /// </summary>
    public static IEnumerable<(long Index, Hdf5Cursor Entry)> Extensible(Hdf5File file, long address)
    {
        Hdf5Cursor header = file.ReadChecked(address, 12 + 6 * file.LengthBytes + file.AddressBytes, "EAHD"u8).Skip(2);
        int entryBytes = header.Byte();
        int indexBits = header.Byte();
        int inRoot = header.Byte();
        int smallest = header.Byte();
        int fewestInTable = header.Byte();
        var array = new ChunkArrays(file, entryBytes, header.Byte(), (indexBits + 7) / 8);
        long rootAddress = header.Skip(6 * file.LengthBytes).Address();
        int levels = 1 + indexBits - int.Log2(smallest), rootLevels = 2 * int.Log2(fewestInTable);
        bool arePowersOfTwo = int.IsPow2(smallest) && int.IsPow2(fewestInTable);
        if (indexBits > MostIndexBits || !arePowersOfTwo || levels < rootLevels)
            throw Misshapen();
        if (rootAddress == Hdf5File.Nowhere)
            return [];
        int pointers = 2 * (fewestInTable - 1) + levels - rootLevels;
        Hdf5Cursor root = array.Block(rootAddress, inRoot * entryBytes + pointers * file.AddressBytes, "EAIB"u8);
        return array.Entries(root, 0, inRoot).Concat(Enumerable.Range(0, levels).SelectMany(level => array.Level(
            root, level >= rootLevels, inRoot + ((1L << level) - 1) * smallest, 1L << (level / 2),
            (long)smallest << ((level + 1) / 2))));
    }

    private static BadInputException Misshapen() => Hdf5File.Damaged("an index of chunks has an impossible shape");

    private IEnumerable<(long, Hdf5Cursor)> Level(Hdf5Cursor root, bool hasTable, long first, long blocks, long count)
    {
        long pages = count > pageEntries ? Pages(count) : 0, mapBytes = hasTable ? blocks * ((pages + 7) / 8) : 0;
        Hdf5Cursor table = root;
        if (hasTable)
        {
            long address = root.Address();
            if (address == Hdf5File.Nowhere)
                yield break;
            table = Block(address, offsetBytes + mapBytes + blocks * file.AddressBytes, "EASB"u8).Skip(offsetBytes);
        }
        ReadOnlyMemory<byte> map = table.Take(mapBytes);
        for (long i = 0; i < blocks; i++, first += count)
        {
            long block = table.Address();
            IEnumerable<(long, Hdf5Cursor)> entries = block == Hdf5File.Nowhere ? []
                : pages > 0 ? Paged(block + PrefixBytes + offsetBytes + Hdf5File.ChecksumBytes, first, count, map, i * pages)
                : Entries(Block(block, offsetBytes + count * entryBytes, "EADB"u8).Skip(offsetBytes), first, count);
            foreach ((long, Hdf5Cursor) entry in entries)
                yield return entry;
        }
    }

    private long Pages(long count) => (count + pageEntries - 1) / pageEntries;

    private Hdf5Cursor Block(long address, long bytes, ReadOnlySpan<byte> signature) =>
        file.ReadChecked(address, PrefixBytes + bytes, signature).Skip(PrefixBytes - signature.Length);

    /// <summary>Pages follow one another, each with a checksum. A bit of the map says whether one was ever written.</summary>
    private IEnumerable<(long, Hdf5Cursor)> Paged(long address, long first, long count, ReadOnlyMemory<byte> map, long bit)
    {
        if (bit + Pages(count) > 8L * map.Length)
            throw Misshapen();
        for (long done = 0; done < count; done += pageEntries, bit++)
        {
            long here = Math.Min(pageEntries, count - done);
            if ((map.Span[(int)(bit / 8)] & 0x80 >> (int)(bit % 8)) != 0)
            {
                foreach ((long, Hdf5Cursor) entry in Entries(file.ReadChecked(address, here * entryBytes), first + done, here))
                    yield return entry;
            }
            address += here * entryBytes + Hdf5File.ChecksumBytes;
        }
    }

    private IEnumerable<(long, Hdf5Cursor)> Entries(Hdf5Cursor block, long first, long count)
    {
        if ((unread -= count * entryBytes) < 0)
            throw Misshapen();
        for (long i = 0; i < count; i++)
            yield return (first + i, block.Part(entryBytes));
    }
}
