using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>A stored block of a dataset.</summary>
/// <param name="Number">Its place in the grid of chunks, in row-major order.</param>
/// <param name="Address">Where it lies.</param>
/// <param name="Size">Its bytes in the file.</param>
/// <param name="Skipped">A bit for each filter that was not applied to it.</param>
internal readonly record struct Chunk(long Number, long Address, long Size, uint Skipped);

/// <summary>Finds the chunks of a dataset, under each of the six indexes that HDF5 chooses from.</summary>
internal sealed class ChunkIndex
{
    private const int LargestChunkBytes = 1 << 30, PlainEdgesFlag = 1, FilteredSingleFlag = 2;

    private readonly Hdf5Dataset dataset;
    private readonly bool isFiltered;
    private readonly IndexKind kind;
    private readonly long address;
    private readonly Chunk single;

    /// <param name="dataset">The dataset.</param>
    /// <param name="layout">Its layout message, past the class.</param>
    /// <param name="version">The version of that message.</param>
    /// <param name="rank">The number of axes, which versions 1 and 2 give before the class.</param>
    /// <param name="isFiltered">Whether the chunks have sizes of their own.</param>
    public ChunkIndex(Hdf5Dataset dataset, Hdf5Cursor layout, int version, int rank, bool isFiltered)
    {
        this.dataset = dataset;
        this.isFiltered = isFiltered;
        int flags = version > 3 ? layout.Byte() : 0;
        rank = version < 3 ? rank : layout.Byte();
        int sizeBytes = version > 3 ? layout.Byte() : 4;
        address = version > 3 ? 0 : layout.Address();
        // The bytes of an element count as one more axis.
        long[] sizes = [.. Enumerable.Range(0, rank).Select(_ => layout.Number(sizeBytes))];
        bool hasDatasetsRank = rank >= 2 && rank == dataset.Shape.Length + 1;
        if (!hasDatasetsRank || sizes.Min() <= 0 || sizes[^1] != dataset.Type.Size)
            throw Hdf5File.Damaged($"the chunks of {dataset.Name} do not match its shape");
        double bytes = sizes.Aggregate(1.0, (product, size) => product * size);
        if (bytes > LargestChunkBytes)
            throw new BadInputException($"{dataset.Name} claims chunks of {bytes:N0} bytes; the limit is 1 GiB.");
        Shape = Array.ConvertAll(sizes[..^1], size => (int)size);
        Bytes = (int)bytes;
        Grid = [.. dataset.Shape.Select((size, axis) => (int)Covering(size, axis))];
        HasPlainEdges = (flags & PlainEdgesFlag) != 0;
        if (version <= 3)
            return;
        kind = (IndexKind)layout.Byte();
        single = (flags & FilteredSingleFlag) != 0 ? new(0, 0, layout.Length(), (uint)layout.Word()) : new(0, 0, Bytes, 0);
        // The settings of an index stand in its own header again.
        layout.Skip(kind switch { IndexKind.FixedArray => 1, IndexKind.ExtensibleArray => 5, IndexKind.BTree2 => 6, _ => 0 });
        address = layout.Address();
    }

    private enum IndexKind
    {
        BTree1,
        SingleChunk,
        Implicit,
        FixedArray,
        ExtensibleArray,
        BTree2,
    }

    public int[] Shape { get; }

    public int Bytes { get; }

    /// <summary>The number of chunks along each axis.</summary>
    public int[] Grid { get; }

    /// <summary>Whether chunks that reach past the dataset are stored without filters.</summary>
    public bool HasPlainEdges { get; }

    private Hdf5File File => dataset.File;

    /// <summary>The chunks that were written and lie inside the dataset's present shape, in order.</summary>
    public List<Chunk> Read()
    {
        List<Chunk> chunks = [];
        double stored = 0;
        foreach (Chunk chunk in Entries().Where(chunk => chunk.Number >= 0 && chunk.Address != Hdf5File.Nowhere))
        {
            Limits.RequireBytes(dataset.Name, stored += Math.Max(1, chunk.Size), File.Length);
            chunks.Add(chunk);
        }
        chunks.Sort((a, b) => a.Number.CompareTo(b.Number));
        return chunks.Zip(chunks.Skip(1)).Any(pair => pair.First.Number == pair.Second.Number)
            ? throw Hdf5File.Damaged($"{dataset.Name} has two chunks for one place")
            : chunks;
    }

    private IEnumerable<Chunk> Entries() => address == Hdf5File.Nowhere ? [] : kind switch
    {
        IndexKind.BTree1 => BTrees.Version1(File, address, 16 + 8 * Shape.Length).Select(FromKey),
        IndexKind.SingleChunk => [single with { Address = address }],
        IndexKind.Implicit => InOrder(),
        IndexKind.FixedArray => FromArray(ChunkArrays.Fixed(File, address)),
        IndexKind.ExtensibleArray => FromArray(ChunkArrays.Extensible(File, address)),
        IndexKind.BTree2 => BTrees.Version2(File, address).Select(record =>
            FromEntry(record.Part(record.Remaining - 8 * Shape.Length), NumberOf([.. Shape.Select(_ => record.Number(8))]))),
        _ => throw new BadInputException($"{dataset.Name} has HDF5's chunk index {(int)kind}, which cannot be read."),
    };

    private Chunk FromKey((Hdf5Cursor Key, long Address) entry)
    {
        long size = entry.Key.Word();
        long skipped = entry.Key.Word();
        long[] place = [.. Shape.Select(length => Math.DivRem(entry.Key.Number(8), length) is (long whole, 0)
            ? whole
            : throw Hdf5File.Damaged($"a chunk of {dataset.Name} lies off the grid"))];
        return new Chunk(NumberOf(place), entry.Address, size, (uint)skipped);
    }

    private Chunk FromEntry(Hdf5Cursor entry, long number) => isFiltered
        ? new Chunk(number, entry.Address(), entry.Number(entry.Remaining - 4), (uint)entry.Word())
        : new Chunk(number, entry.Address(), Bytes, 0);

    private IEnumerable<Chunk> FromArray(IEnumerable<(long Index, Hdf5Cursor Entry)> entries)
    {
        Func<long, long> numberAt = Numbering();
        return entries.Select(each => FromEntry(each.Entry, numberAt(each.Index)));
    }

    /// <summary>With no index, every chunk of the largest shape is there.</summary>
    private IEnumerable<Chunk> InOrder()
    {
        double count = dataset.LargestShape.Select(Covering).Aggregate(1.0, (product, size) => product * size);
        File.Locate(address, count * Bytes, dataset.Name);
        Func<long, long> numberAt = Numbering();
        for (long index = 0; index < count; index++)
            yield return new Chunk(numberAt(index), address + index * Bytes, Bytes, 0);
    }

    /// <summary>Arrays count the chunks of the largest shape, not the present one, with an unlimited axis moved first.</summary>
    private Func<long, long> Numbering()
    {
        int slowest = Math.Max(0, Array.IndexOf(dataset.LargestShape, -1));
        if (Array.LastIndexOf(dataset.LargestShape, -1) > slowest)
            throw Hdf5File.Damaged($"the index of {dataset.Name} does not match its shape");
        var place = new long[Shape.Length];
        return index =>
        {
            for (int axis = place.Length - 1; axis >= 0; axis--)
            {
                if (axis != slowest)
                    (index, place[axis]) = Math.DivRem(index, Covering(dataset.LargestShape[axis], axis));
            }
            place[slowest] = index;
            return NumberOf(place);
        };
    }

    private long Covering(long size, int axis) => (size - 1) / Shape[axis] + 1;

    /// <summary>−1 for a chunk outside the dataset.</summary>
    private long NumberOf(long[] place)
    {
        long number = 0;
        for (int axis = 0; axis < place.Length; axis++)
        {
            if (place[axis] < 0 || place[axis] >= Grid[axis])
                return -1;
            number = number * Grid[axis] + place[axis];
        }
        return number;
    }
}
