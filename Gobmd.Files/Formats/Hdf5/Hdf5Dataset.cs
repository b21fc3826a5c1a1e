using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>A dataset or attribute, in row-major order. Its elements are found only when they are asked for.</summary>
internal sealed class Hdf5Dataset
{
    private const int Compact = 0, Contiguous = 1, Chunked = 2, Virtual = 3, NullSpace = 2, FirstVirtualVersion = 4;

    private readonly Hdf5Object header;
    private readonly Scratch scratch;
    private readonly Hdf5Attribute? attribute;

    public Hdf5Dataset(Hdf5Object header, string name, Scratch scratch, Hdf5Attribute? attribute = null)
    {
        this.header = header;
        Name = name;
        this.scratch = scratch;
        this.attribute = attribute;
        Type = attribute?.Type ?? Hdf5Type.Read(Message(MessageKind.Datatype));
        Hdf5Cursor space = attribute?.Space ?? Message(MessageKind.Dataspace);
        int version = space.Byte();
        int rank = space.Byte();
        int flags = space.Byte();
        if (rank > Limits.Axes)
            throw Hdf5File.Damaged($"{name} claims {rank} axes");
        bool isNull = space.Part(version == 1 ? 5 : 1).Byte() == NullSpace && version > 1;
        long[] sizes = Sizes();
        LargestShape = (flags & 1) != 0 ? Sizes() : sizes;
        Shape = isNull ? [0, 0] : Array.ConvertAll(sizes, size => size is >= 0 and <= int.MaxValue
            ? (int)size
            : throw new BadInputException($"{name} claims an axis of {(ulong)size:N0} entries."));
        if (sizes.Zip(LargestShape).Any(axis => axis.Second != -1 && axis.First > axis.Second))
            throw Hdf5File.Damaged($"{name} is larger than its own largest shape");

        long[] Sizes() => [.. Enumerable.Range(0, rank).Select(_ => space.Length())];
    }

    public string Name { get; }

    public Hdf5Type Type { get; }

    public int[] Shape { get; }

    /// <summary>What it may be resized to, with −1 for an axis without a limit.</summary>
    public long[] LargestShape { get; }

    public double Count => Limits.Count(Shape);

    public Hdf5File File => header.File;

    /// <summary>Whether its elements lie in external storage or in other datasets.</summary>
    public bool IsStoredElsewhere => attribute is null && (header.Has(MessageKind.ExternalFiles) || VirtualLayout() is not null);

    /// <summary>Finds the other files that hold it; null if it all lies in the user's file.</summary>
    public Func<IEnumerable<OtherFile>>? Origin =>
        File.Other is null && !IsStoredElsewhere ? null : () => OtherFiles().Distinct();

    public Parts Numbers() => Columns(Type.Parts) switch
    {
        [var real] => new Parts(real),
        [var real, var imaginary] => new Parts(real, imaginary),
        _ => throw Hdf5File.Damaged($"{Name} does not hold numbers"),
    };

    /// <summary>A source for each of the numbers that lie in every element.</summary>
    public NumberSource[] Columns((StoredType Type, int Offset)[] members)
    {
        (Stream stream, long start) = Elements();
        return Array.ConvertAll(members, member => member.Type.In(stream, start + member.Offset, Type.Size));
    }

    /// <summary>The bytes of an element, by its number.</summary>
    public Func<int, Hdf5Cursor> RawElements()
    {
        (Stream stream, long start) = Elements();
        return index =>
        {
            var bytes = new byte[Type.Size];
            stream.Position = start + (long)index * Type.Size;
            stream.ReadExactly(bytes);
            return new Hdf5Cursor(File, bytes);
        };
    }

    public IEnumerable<string> Texts()
    {
        Func<int, Hdf5Cursor> element = RawElements();
        return Enumerable.Range(0, (int)Count).Select(index => Type.Text(element(index), File.Heap));
    }

    /// <summary>All the elements one after another: in the file itself if they lie so, and in a copy otherwise.</summary>
    public (Stream Stream, long Start) Elements(bool mayBeVirtual = true)
    {
        if (Count == 0)
            return (Stream.Null, 0);
        double bytes = Count * Type.Size;
        if (attribute is not null)
            return (new MemoryStream(attribute.Value.Take((long)bytes).ToArray()), 0);
        if (header.Find(MessageKind.ExternalFiles) is Hdf5Cursor files)
            return (ExternalStorage.Gather(this, files, scratch), 0);
        Hdf5Cursor layout = Message(MessageKind.Layout);
        int version = layout.Byte(), rank = version < 3 ? layout.Byte() : 0, kind = layout.Byte();
        if (version is < 1 or > 5)
            throw new BadInputException($"{Name} has version {version} of the HDF5 layout, which cannot be read.");
        layout.Skip(version < 3 ? 5 : 0);
        switch (kind)
        {
            case Compact:
                ReadOnlyMemory<byte> data = layout.Take(version < 3 ? layout.Skip(4 * rank).Word() : layout.Short());
                return data.Length == bytes ? (new MemoryStream(data.ToArray()), 0) : throw WrongSize();
            case Contiguous:
                long address = layout.Address();
                if (address == Hdf5File.Nowhere)
                    return (ChunkAssembly.Unwritten(this, FillValue(), scratch), 0);
                return version < 3 || layout.Length() == bytes
                    ? (File.Stream, File.Locate(address, bytes, Name))
                    : throw WrongSize();
            case Chunked:
                var index = new ChunkIndex(this, layout, version, rank, header.Has(MessageKind.Filters));
                var filters = new Filters(header.Find(MessageKind.Filters), Name);
                return (ChunkAssembly.Of(this, index, filters, FillValue(), scratch), 0);
            case Virtual when version < FirstVirtualVersion:
                throw Hdf5File.Damaged($"{Name} has an unknown layout");
            case Virtual when mayBeVirtual:
                return (VirtualDataset.Gather(this, layout, FillValue(), scratch), 0);
            case Virtual:
                throw new BadInputException($"{Name} is virtual as well, which cannot be read. Save it as a plain dataset.");
            default:
                throw Hdf5File.Damaged($"{Name} has an unknown layout");
        }
    }

    private IEnumerable<OtherFile> OtherFiles(bool mayBeVirtual = true)
    {
        OtherFile[] own = File.Other is null ? [] : [File.Other];
        if (attribute is not null || Count == 0)
            return own;
        if (header.Find(MessageKind.ExternalFiles) is Hdf5Cursor files)
            return own.Concat(ExternalStorage.Files(this, files));
        return mayBeVirtual && VirtualLayout() is Hdf5Cursor layout
            ? own.Concat(VirtualDataset.Sources(this, layout, scratch).SelectMany(source => source.OtherFiles(false)))
            : own;
    }

    /// <summary>The rest of the layout message, if the dataset is virtual.</summary>
    private Hdf5Cursor? VirtualLayout() => header.Find(MessageKind.Layout) is { Remaining: >= 2 } layout
        && layout.Byte() >= FirstVirtualVersion && layout.Byte() == Virtual ? layout : null;

    private Hdf5Cursor Message(MessageKind kind) => header.Find(kind) ?? throw Hdf5File.Damaged($"{Name} is not a whole dataset");

    private BadInputException WrongSize() => Hdf5File.Damaged($"the size of {Name} does not match its shape");

    /// <summary>What stands wherever nothing was written; empty for zero.</summary>
    private byte[] FillValue()
    {
        Hdf5Cursor? value = header.Find(MessageKind.OldFillValue);
        if (header.Find(MessageKind.FillValue) is Hdf5Cursor message)
            value = (message.Byte() < 3 ? message.Skip(2).Byte() : message.Byte() & 0x20) != 0 ? message : null;
        return value is not null && value.Word() == Type.Size ? value.Take(Type.Size).ToArray() : [];
    }
}
