using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>A dataset put together from parts of others. HDF5 fills in for a missing source; here it is refused.</summary>
internal static class VirtualDataset
{
    private const int MostOverlaps = 4, MostStretches = 1 << 22;

    private readonly record struct Stretch(Hdf5Dataset Source, long From, long To, long Count);

    public static Stream Gather(Hdf5Dataset dataset, Hdf5Cursor layout, byte[] fill, Scratch scratch)
    {
        List<Stretch> stretches = Stretches(dataset, layout, scratch);
        if (stretches.Sum(stretch => (double)stretch.Count) > MostOverlaps * dataset.Count)
            throw Refusal(dataset, "parts overlap too much");
        Stream copy = ChunkAssembly.Unwritten(dataset, fill, scratch);
        int size = dataset.Type.Size;
        var buffer = new byte[1 << 16];
        Dictionary<Hdf5Dataset, (Stream Stream, long Start)> opened = [];
        foreach ((Hdf5Dataset source, long from, long to, long count) in stretches)
        {
            if (!opened.TryGetValue(source, out var elements))
                opened[source] = elements = source.Elements(mayBeVirtual: false);
            copy.Position = to * size;
            ExternalStorage.Copy(elements.Stream, elements.Start + from * size, copy, count * size, buffer);
        }
        return copy;
    }

    public static IEnumerable<Hdf5Dataset> Sources(Hdf5Dataset dataset, Hdf5Cursor layout, Scratch scratch) =>
        Stretches(dataset, layout, scratch).Select(stretch => stretch.Source).Distinct();

    private static List<Stretch> Stretches(Hdf5Dataset dataset, Hdf5Cursor layout, Scratch scratch)
    {
        Limits.RequireCount(dataset.Name, dataset.Count, Limits.StoredNumbers);
        Hdf5Cursor mappings = dataset.File.Heap.Find(layout.Address(), layout.Word());
        if (mappings.Byte() != 0)
            throw Refusal(dataset, "mapping is in a later format");
        Dictionary<(string, string), Hdf5Dataset> sources = [];
        List<Stretch> stretches = [];
        for (long left = mappings.Length(); left != 0; left--)
        {
            string file = mappings.Name();
            string path = mappings.Name();
            if (!sources.TryGetValue((file, path), out Hdf5Dataset? source))
                sources[(file, path)] = source = Source(dataset, file, path, scratch);
            List<(long Start, long Count)> taken = Selection.Read(mappings, source, dataset.Name);
            List<(long Start, long Count)> filled = Selection.Read(mappings, dataset, dataset.Name);
            if (taken.Sum(run => run.Count) != filled.Sum(run => run.Count))
                throw Refusal(dataset, $"source {UserText.Excerpt(path)} has changed its size");
            for (int i = 0, j = 0; i < taken.Count;)
            {
                long count = Math.Min(taken[i].Count, filled[j].Count);
                stretches.Add(new Stretch(source, taken[i].Start, filled[j].Start, count));
                i = Advance(taken, i, count);
                j = Advance(filled, j, count);
            }
            if (stretches.Count > MostStretches)
                throw Refusal(dataset, "mapping is too intricate");
        }
        return stretches;
    }

    private static int Advance(List<(long Start, long Count)> runs, int index, long count) =>
        (runs[index] = (runs[index].Start + count, runs[index].Count - count)).Count == 0 ? index + 1 : index;

    private static Hdf5Dataset Source(Hdf5Dataset dataset, string file, string path, Scratch scratch)
    {
        string named = $"source {UserText.Excerpt($"{file}:{path}", 120)}";
        if (new Hdf5Link(null, path, file == "." ? null : file).Follow(dataset.File.Root) is not { IsDataset: true } header)
            throw Refusal(dataset, $"{named} is missing");
        var source = new Hdf5Dataset(header, $"The {named} of {dataset.Name}", scratch);
        Limits.RequireCount(source.Name, source.Count, Limits.StoredNumbers);
        return source.Type.Size == dataset.Type.Size && source.Type.Parts is [_, ..] parts
            && parts.SequenceEqual(dataset.Type.Parts)
            ? source
            : throw Refusal(dataset, $"{named} does not hold numbers of the same type");
    }

    private static BadInputException Refusal(Hdf5Dataset dataset, string cause) =>
        new($"{dataset.Name} is a virtual dataset whose {cause}. Save it as a plain dataset.");
}
