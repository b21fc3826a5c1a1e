using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>A dataset whose bytes lie in stretches of other files.</summary>
internal static class ExternalStorage
{
    public static Stream Gather(Hdf5Dataset dataset, Hdf5Cursor message, Scratch scratch)
    {
        List<(Stream File, long Start, long Bytes)> stretches = [];
        double left = dataset.Count * dataset.Type.Size;
        using IEnumerator<(string, long, long)> slots = Slots(dataset, message).GetEnumerator();
        for (; left > 0; left -= stretches[^1].Bytes)
        {
            if (!slots.MoveNext())
                throw Hdf5File.Damaged($"the external files of {dataset.Name} are too few");
            (string name, long start, long most) = slots.Current;
            double bytes = most < 0 ? left : Math.Min(left, most);
            if (dataset.File.Linked.FindRaw(name) is not Stream file || start < 0 || start + bytes > file.Length)
            {
                throw new BadInputException($"{dataset.Name} keeps its numbers in external files, "
                    + $"and {UserText.Excerpt(name, 120)} is missing or too short.");
            }
            stretches.Add((file, start, (long)bytes));
        }
        Limits.RequireExpansion(dataset.Name, dataset.Count * dataset.Type.Size, dataset.File.Linked.Length);
        Stream copy = scratch.Create((long)dataset.Count * dataset.Type.Size);
        byte[] buffer = new byte[1 << 16];
        foreach ((Stream file, long start, long bytes) in stretches)
            Copy(file, start, copy, bytes, buffer);
        return copy;
    }

    public static IEnumerable<OtherFile> Files(Hdf5Dataset dataset, Hdf5Cursor message) =>
        Slots(dataset, message).Select(slot => dataset.File.Linked.DescribeRaw(slot.Name)).OfType<OtherFile>();

    public static void Copy(Stream source, long start, Stream target, long bytes, byte[] buffer)
    {
        source.Position = start;
        for (; bytes > 0; bytes -= buffer.Length)
        {
            Span<byte> block = buffer.AsSpan(0, (int)Math.Min(bytes, buffer.Length));
            source.ReadExactly(block);
            target.Write(block);
        }
    }

    private static IEnumerable<(string Name, long Start, long MostBytes)> Slots(Hdf5Dataset dataset, Hdf5Cursor message)
    {
        int count = message.Skip(6).Short();
        Hdf5Cursor names = dataset.File.LocalHeap(message.Address());
        for (int slot = 0; slot < count; slot++)
            yield return (names.Copy().Skip(message.Length()).Name(), message.Length(), message.Length());
    }
}
