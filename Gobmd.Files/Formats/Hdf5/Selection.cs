namespace Gobmd.Files.Formats.Hdf5;

/// <summary>The elements of an array that one mapping of a virtual dataset takes or fills.</summary>
internal sealed class Selection
{
    private const int Hyperslabs = 2, Everything = 3, MostRuns = 1 << 22;

    private readonly List<(long Start, long Count)> runs = [];
    private readonly int[] shape;
    private readonly string name;

    private Selection(int[] shape, string name)
    {
        this.shape = shape;
        this.name = name;
    }

    private readonly record struct Axis(long Start, long Stride, long Count, long Block);

    /// <summary>Runs of neighbouring elements, in row-major order.</summary>
    public static List<(long Start, long Count)> Read(Hdf5Cursor field, Hdf5Dataset within, string name)
    {
        var selection = new Selection(within.Shape, name);
        long kind = field.Word();
        long version = field.Word();
        if (kind == Everything)
        {
            field.Skip(8);
            return within.Count == 0 ? [] : [(0, (long)within.Count)];
        }
        if (kind != Hyperslabs || version is < 1 or > 3)
            throw selection.Unreadable();
        selection.AddHyperslabs(field, version);
        selection.runs.Sort();
        return selection.runs;
    }

    private void AddHyperslabs(Hdf5Cursor field, long version)
    {
        bool isRegular = version > 1 && (field.Byte() & 1) != 0;
        int bytes = version == 3 ? field.Byte() : version == 2 ? 8 : 4;
        if (field.Skip(version == 1 ? 8 : version == 2 ? 4 : 0).Word() != shape.Length || shape.Length == 0 || bytes < 2)
            throw Unreadable();
        if (isRegular)
        {
            Add(Array.ConvertAll(shape, _ => new Axis(Next(), Next(), Next(), Next())));
            return;
        }
        for (long blocks = Next(); blocks > 0; blocks--)
        {
            long[] starts = Array.ConvertAll(shape, _ => Next());
            Add(Array.ConvertAll(starts, start => new Axis(start, 1, 1, Next() - start + 1)));
        }

        long Next() => field.Number(bytes) is >= 0 and <= int.MaxValue and var number ? number : throw Unreadable();
    }

    private void Add(Axis[] axes)
    {
        foreach (((long start, long stride, long count, long block), int size) in axes.Zip(shape))
        {
            bool isEmpty = count < 1 || block < 1, blocksOverlap = count > 1 && stride < block;
            if (isEmpty || blocksOverlap || start + (count - 1) * stride + block > size)
                throw Unreadable();
        }
        // The last axes that are taken whole make one run with the axis before them.
        int last = axes.Length - 1;
        long inner = 1;
        while (last > 0 && axes[last].Count * axes[last].Block == shape[last])
            inner *= shape[last--];
        AddFrom(0, 0);

        void AddFrom(int axis, long outer)
        {
            (long start, long stride, long count, long block) = axes[axis];
            (count, block) = stride == block ? (1, count * block) : (count, block);
            for (long at = outer * shape[axis] + start; count-- > 0; at += stride)
            {
                if (axis == last)
                    runs.Add(runs.Count < MostRuns ? (at * inner, block * inner) : throw Unreadable());
                for (long i = 0; axis < last && i < block; i++)
                    AddFrom(axis + 1, at + i);
            }
        }
    }

    private BadInputException Unreadable() => new($"{name} is a virtual dataset whose mapping is unlimited, too intricate, "
        + "or larger than its source. Save it as a plain dataset.");
}
