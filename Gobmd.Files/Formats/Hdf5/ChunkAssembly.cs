using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>Lays the chunks of a dataset out in row-major order, so that each is unpacked once however it is read.</summary>
internal static class ChunkAssembly
{
    private const int LargestBandBytes = 256 << 20, FillBlockBytes = 1 << 16;

    public static Stream Unwritten(Hdf5Dataset dataset, byte[] fill, Scratch scratch)
    {
        Stream copy = RoomFor(dataset, scratch);
        Fill(copy, (long)dataset.Count * dataset.Type.Size, fill);
        return copy;
    }

    /// <summary>A band is one row of chunks. It is put together in memory if it fits, which saves a seek for each run.</summary>
    public static Stream Of(Hdf5Dataset dataset, ChunkIndex index, Filters filters, byte[] fill, Scratch scratch)
    {
        Limits.RequireExpansion(dataset.Name, index.Bytes, dataset.File.Length);
        Stream copy = RoomFor(dataset, scratch);
        List<Chunk> chunks = index.Read();
        long layerBytes = (long)(dataset.Count / dataset.Shape[0]) * dataset.Type.Size;
        long perBand = (long)Limits.Count(index.Grid[1..]), bandBytes = Math.Min(index.Shape[0], dataset.Shape[0]) * layerBytes;
        using MemoryStream? buffer = copy is MemoryStream || bandBytes > LargestBandBytes ? null : new((int)bandBytes);
        for (int band = 0, next = 0; band < index.Grid[0]; band++)
        {
            Stream target = buffer ?? copy;
            long start = target.Position = buffer is null ? band * bandBytes : 0;
            Fill(target, Math.Min(index.Shape[0], dataset.Shape[0] - band * index.Shape[0]) * layerBytes, fill);
            for (; next < chunks.Count && chunks[next].Number / perBand == band; next++)
                Place(dataset, index, filters, chunks[next], target, start - band * bandBytes);
            buffer?.WriteTo(copy);
            buffer?.SetLength(0);
        }
        return copy;
    }

    private static Stream RoomFor(Hdf5Dataset dataset, Scratch scratch)
    {
        Limits.RequireExpansion(dataset.Name, dataset.Count * dataset.Type.Size, dataset.File.Linked.Length);
        return scratch.Create((long)dataset.Count * dataset.Type.Size);
    }

    private static void Fill(Stream target, long bytes, byte[] element)
    {
        var block = new byte[Math.Min(bytes, Hdf5Cursor.Padded(FillBlockBytes, Math.Max(1, element.Length)))];
        for (int at = 0; element.Length > 0 && at < block.Length; at += element.Length)
            element.CopyTo(block, at);
        for (; bytes > 0; bytes -= block.Length)
            target.Write(block, 0, (int)Math.Min(bytes, block.Length));
    }

    private static void Place(Hdf5Dataset dataset, ChunkIndex index, Filters filters, Chunk chunk, Stream target, long position)
    {
        int rank = index.Shape.Length, runAxis = 0;
        (int Count, int From, long To)[] axes = new (int, int, long)[rank];
        int from = dataset.Type.Size;
        long to = dataset.Type.Size;
        long rest = chunk.Number;
        bool isEdge = false;
        for (int axis = rank - 1; axis >= 0; axis--)
        {
            int size = dataset.Shape[axis];
            int length = index.Shape[axis];
            long first = rest % index.Grid[axis] * length;
            axes[axis] = ((int)Math.Min(length, size - first), from, to);
            position += first * to;
            isEdge |= axes[axis].Count < length;
            // The axes after the last one that the chunk does not span exactly form one run of bytes.
            runAxis = size == length ? runAxis : Math.Max(runAxis, axis);
            from *= length;
            to *= size;
            rest /= index.Grid[axis];
        }
        byte[] stored = dataset.File.Bytes(chunk.Address, chunk.Size, $"a chunk of {dataset.Name}");
        ReadOnlyMemory<byte> data =
            filters.Undo(stored, isEdge && index.HasPlainEdges ? uint.MaxValue : chunk.Skipped, index.Bytes);
        Copy(0, 0, position);

        void Copy(int axis, int source, long destination)
        {
            (int count, int sourceStep, long step) = axes[axis];
            if (axis == runAxis)
            {
                target.Position = destination;
                target.Write(data.Span.Slice(source, count * sourceStep));
                return;
            }
            for (int i = 0; i < count; i++)
                Copy(axis + 1, source + i * sourceStep, destination + i * step);
        }
    }
}
