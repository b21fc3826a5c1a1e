namespace Gobmd.Files.Formats.Hdf5;

/// <summary>Lists all that the B-trees of HDF5 hold, in no particular order.</summary>
internal static class BTrees
{
    /// <summary>A signature, a version and a type.</summary>
    private const int PrefixBytes = 6;

    private const int Deepest = 32;

    /// <summary>The key and the address of each entry in the leaves.</summary>
    public static IEnumerable<(Hdf5Cursor Key, long Address)> Version1(Hdf5File file, long root, int keyBytes)
    {
        Stack<(long Address, int? Level)> pending = new([(root, null)]);
        HashSet<long> seen = [root];
        while (pending.TryPop(out var node))
        {
            Hdf5Cursor start = file.Read(node.Address, 8, "TREE"u8).Skip(1);
            int level = start.Byte();
            int count = start.Short();
            if (level != (node.Level ?? level))
                throw Hdf5File.Damaged("the levels of an index are out of order");
            Hdf5Cursor entries = file.Read(node.Address + 8 + 2 * file.AddressBytes, count * (keyBytes + file.AddressBytes));
            while (entries.Remaining > 0)
            {
                Hdf5Cursor key = entries.Part(keyBytes);
                long child = entries.Address();
                if (level == 0)
                    yield return (key, child);
                else
                    pending.Push((Once(seen, child), level - 1));
            }
        }
    }

    /// <summary>The records, which lie in the inner nodes as well as in the leaves.</summary>
    public static IEnumerable<Hdf5Cursor> Version2(Hdf5File file, long address)
    {
        Hdf5Cursor header = file.ReadChecked(address, 18 + file.AddressBytes + file.LengthBytes, "BTHD"u8).Skip(2);
        long nodeBytes = header.Word();
        int recordBytes = header.Short();
        int depth = header.Short();
        if (recordBytes == 0 || depth > Deepest)
            throw Hdf5File.Damaged("an index has an impossible shape");
        (int countBytes, int[] pointerBytes) = PointerSizes(file, nodeBytes, recordBytes, depth);
        Stack<(long Address, long Count, int Depth)> pending = new([(header.Skip(2).Address(), header.Short(), depth)]);
        HashSet<long> seen = [];
        while (pending.TryPop(out var node) && node.Address != Hdf5File.Nowhere)
        {
            int size = pointerBytes[node.Depth];
            Hdf5Cursor block = file.ReadChecked(
                Once(seen, node.Address), PrefixBytes + node.Count * recordBytes + (node.Count + 1) * size,
                node.Depth == 0 ? "BTLF"u8 : "BTIN"u8).Skip(2);
            for (int i = 0; i < node.Count; i++)
                yield return block.Part(recordBytes);
            while (block.Remaining > 0)
            {
                Hdf5Cursor pointer = block.Part(size);
                pending.Push((pointer.Address(), pointer.Number(countBytes), node.Depth - 1));
            }
        }
    }

    /// <summary>
    /// A pointer holds an address, its child's count and, above the lowest level, the count in that whole subtree.
    /// Each count is just wide enough for full nodes.
    /// </summary>
    private static (int CountBytes, int[] PointerBytes) PointerSizes(Hdf5File file, long nodeBytes, int recordBytes, int depth)
    {
        long room = nodeBytes - PrefixBytes - Hdf5File.ChecksumBytes, below = room / recordBytes;
        int countBytes = Hdf5Cursor.BytesFor(below);
        var sizes = new int[depth + 1];
        for (int level = 1; level <= depth; level++)
        {
            sizes[level] = file.AddressBytes + countBytes + (level > 1 ? Hdf5Cursor.BytesFor(below) : 0);
            long records = (room - sizes[level]) / (recordBytes + sizes[level]);
            below = (records + 1) * below + records;
        }
        return (countBytes, sizes);
    }

    private static long Once(HashSet<long> seen, long address) =>
        seen.Add(address) ? address : throw Hdf5File.Damaged("an index leads to one of its blocks twice");
}
