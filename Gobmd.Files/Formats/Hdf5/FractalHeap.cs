namespace Gobmd.Files.Formats.Hdf5;

/// <summary>Where a header keeps its links or attributes once they are many: rows of blocks that double in size.</summary>
internal sealed class FractalHeap
{
    private const int Managed = 0, Huge = 0x10;

    private readonly Hdf5File file;
    private readonly int width, offsetBytes, rootRows;
    private readonly long firstBlockBytes, largestBlockBytes, root, hugeIndex;
    private ILookup<long, Hdf5Cursor>? hugePlaces;

    private FractalHeap(Hdf5File file, long address)
    {
        this.file = file;
        int statisticsBytes = 5 + 10 * file.LengthBytes + 2 * file.AddressBytes;
        Hdf5Cursor header = file.ReadChecked(
            address, 17 + statisticsBytes + 2 * file.LengthBytes + file.AddressBytes, "FRHP"u8);
        hugeIndex = header.Part(5 + statisticsBytes).Skip(10 + file.LengthBytes).Address();
        width = header.Short();
        firstBlockBytes = header.Length();
        largestBlockBytes = header.Length();
        offsetBytes = (header.Short() + 7) / 8;
        root = header.Skip(2).Address();
        rootRows = header.Short();
        bool hasPossibleBlocks = firstBlockBytes is > 0 and <= int.MaxValue && largestBlockBytes >= firstBlockBytes;
        if (width < 2 || !hasPossibleBlocks || offsetBytes > 6)
            throw Hdf5File.Damaged("a heap has an impossible shape");
    }

    /// <summary>Each object that an index names.</summary>
    /// <param name="file">The file.</param>
    /// <param name="addresses">The addresses of the heap and of its index.</param>
    /// <param name="idIn">Finds the heap's id for an object in a record of the index.</param>
    public static IEnumerable<Hdf5Cursor> Indexed(Hdf5File file, Hdf5Cursor addresses, Func<Hdf5Cursor, Hdf5Cursor> idIn)
    {
        long address = addresses.Address();
        long index = addresses.Address();
        if (address == Hdf5File.Nowhere)
            return [];
        var heap = new FractalHeap(file, address);
        return BTrees.Version2(file, index).Select(record => heap.Read(idIn(record)));
    }

    private Hdf5Cursor Read(Hdf5Cursor id) => id.Byte() switch
    {
        Managed => ReadManaged(id),
        Huge => ReadHuge(id),
        _ => throw Hdf5File.Damaged("a heap holds an object of an unknown kind"),
    };

    /// <summary>An object of some kilobytes lies apart. Its id is its place if that fits, and else a key to an index.</summary>
    private Hdf5Cursor ReadHuge(Hdf5Cursor id)
    {
        int placeBytes = file.AddressBytes + file.LengthBytes;
        if (id.Remaining < placeBytes)
        {
            hugePlaces ??= BTrees.Version2(file, hugeIndex).ToLookup(record => record.Copy().Skip(placeBytes).Length());
            id = hugePlaces[id.Number(id.Remaining)].FirstOrDefault()?.Copy() ?? throw Hdf5File.Damaged("a heap lacks an object");
        }
        return file.Read(id.Address(), id.Length());
    }

    private Hdf5Cursor ReadManaged(Hdf5Cursor id)
    {
        long block = root;
        long offset = id.Number(offsetBytes);
        for (bool isTable = rootRows > 0; isTable;)
        {
            // The first two rows have blocks of one size, so each later row starts at its own length.
            long firstRows = offset / (width * firstBlockBytes);
            int row = firstRows == 0 ? 0 : (int)long.Log2(firstRows) + 1;
            long blockBytes = firstBlockBytes << Math.Max(0, row - 1);
            offset -= row == 0 ? 0 : width * blockBytes;
            long entry = row * width + offset / blockBytes;
            block = file.Read(block + 5 + file.AddressBytes + offsetBytes + entry * file.AddressBytes, file.AddressBytes)
                .Address();
            offset %= blockBytes;
            isTable = blockBytes > largestBlockBytes;
        }
        return file.Read(block + offset, id.Number(id.Remaining));
    }
}
