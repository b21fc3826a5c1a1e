namespace Gobmd.Files.Formats.Hdf5;

/// <summary>Where strings and virtual mappings are kept. Neighbours share a collection, so the last is remembered.</summary>
internal sealed class GlobalHeap(Hdf5File file)
{
    private readonly Dictionary<long, Hdf5Cursor> objects = [];
    private long? collection;

    public string Text(Hdf5Cursor element)
    {
        long length = element.Word();
        long address = element.Address();
        long index = element.Word();
        return length == 0 ? "" : Find(address, index).Text(length);
    }

    public Hdf5Cursor Find(long address, long index)
    {
        if (address != collection)
            Load(address);
        return objects.GetValueOrDefault(index)?.Copy() ?? throw Hdf5File.Damaged("a string or mapping is missing");
    }

    private void Load(long address)
    {
        int prefixBytes = (int)Hdf5Cursor.Padded(8 + file.LengthBytes, 8);
        Hdf5Cursor block = file.Read(address, file.Read(address, prefixBytes, "GCOL"u8).Skip(4).Length()).Skip(prefixBytes);
        collection = null;
        objects.Clear();
        while (block.Remaining >= prefixBytes)
        {
            Hdf5Cursor prefix = block.Part(prefixBytes);
            int index = prefix.Short();
            // The index 0 marks the free space at the end.
            if (index <= 0)
                break;
            objects[index] = block.Part(Hdf5Cursor.Padded(prefix.Skip(6).Length(), 8));
        }
        collection = address;
    }
}
