namespace Gobmd.Files.Formats.Hdf5;

/// <summary>What a name in a group leads to: an address, or a path in this file or another.</summary>
internal sealed record Hdf5Link(long? Address, string? Path, string? File = null)
{
    private const int MostHops = 16, CachedPath = 2, Hard = 0, Soft = 1, External = 64;

    /// <summary>The members of a group, kept in a symbol table, in its header, or in a heap.</summary>
    public static Dictionary<string, Hdf5Link> ReadAll(Hdf5Object group)
    {
        IEnumerable<(string, Hdf5Link)> found = group.All(MessageKind.Link).Select(Parse);
        if (group.Find(MessageKind.SymbolTable) is Hdf5Cursor table)
        {
            found = FromSymbolTable(group.File, table.Address(), table.Address());
        }
        else if (group.Find(MessageKind.LinkInfo) is Hdf5Cursor info)
        {
            info.Skip((info.Skip(1).Byte() & 1) * 8);
            found = found.Concat(FractalHeap.Indexed(group.File, info, record => record.Skip(4)).Select(Parse));
        }
        Dictionary<string, Hdf5Link> links = [];
        foreach ((string name, Hdf5Link link) in found)
        {
            if (name.Length == 0 || !links.TryAdd(name, link))
                throw Hdf5File.Damaged("a group's members lack names of their own");
        }
        return links;
    }

    /// <summary>Null if it leads nowhere or in a circle.</summary>
    public Hdf5Object? Follow(Hdf5Object group)
    {
        int hops = MostHops;
        return Follow(group, ref hops);
    }

    private Hdf5Object? Follow(Hdf5Object group, ref int hops)
    {
        if (Address is long address)
            return new Hdf5Object(group.File, address);
        if (Path is null || hops-- <= 0)
            return null;
        Hdf5Object? at = File is not null ? group.File.Linked.Find(File, group.File)?.Root
            : Path.StartsWith('/') ? group.File.Root : group;
        foreach (string name in Path.Split('/').Where(name => name is not ("" or ".")))
            at = at?.Links.GetValueOrDefault(name)?.Follow(at, ref hops);
        return at;
    }

    private static (string, Hdf5Link) Parse(Hdf5Cursor message)
    {
        int flags = message.Skip(1).Byte(), kind = (flags & 8) != 0 ? message.Byte() : 0;
        // The order of creation and the character set.
        message.Skip(((flags & 4) != 0 ? 8 : 0) + ((flags & 0x10) != 0 ? 1 : 0));
        string name = message.Text(message.Number(1 << (flags & 3)));
        if (kind != External)
            return (name, new(kind == Hard ? message.Address() : null, kind == Soft ? message.Text(message.Short()) : null));
        // Past the length and the version.
        string file = message.Skip(3).Name();
        return (name, new(null, message.Name(), file));
    }

    private static IEnumerable<(string, Hdf5Link)> FromSymbolTable(Hdf5File file, long tree, long heapAddress)
    {
        Hdf5Cursor names = file.LocalHeap(heapAddress);
        long size = names.Remaining;
        int entryBytes = file.LengthBytes + file.AddressBytes + 24;
        foreach ((_, long node) in BTrees.Version1(file, tree, file.LengthBytes))
        {
            int count = file.Read(node, 8, "SNOD"u8).Skip(2).Short();
            Hdf5Cursor entries = file.Read(node + 8, count * entryBytes);
            while (entries.Remaining > 0)
            {
                Hdf5Cursor entry = entries.Part(entryBytes);
                string name = NameAt(entry.Length());
                long address = entry.Address();
                yield return (name, entry.Word() == CachedPath ? new(null, NameAt(entry.Skip(4).Word())) : new(address, null));
            }
        }

        // Each name is stored once, so together they cannot outgrow their heap.
        string NameAt(long offset)
        {
            string name = names.Copy().Skip(offset).Name();
            size -= name.Length;
            return size >= 0 ? name : throw Hdf5File.Damaged("the names in a group overlap");
        }
    }
}
