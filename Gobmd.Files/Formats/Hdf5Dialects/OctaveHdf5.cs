using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;
using Gobmd.Files.Formats.Hdf5;
using Gobmd.Files.Formats.Octave;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5Dialects;

/// <summary>What Octave's <c>save -hdf5</c> writes: each value is a group with the members type and value.</summary>
internal sealed class OctaveHdf5(Scratch scratch, Hdf5File file)
{
    private const string EmptyAttribute = "OCTAVE_EMPTY_MATRIX", ShapeMember = "dims";

    public static bool Recognises(Hdf5Object header) => header.HasAttribute("OCTAVE_NEW_FORMAT");

    public Item ItemOf(Hdf5Object header, string path)
    {
        Hdf5Dataset named = Dataset(header.Member("type"), path);
        string type = named is { Type: { IsText: true, Size: <= Limits.LabelLength }, Count: 1 }
            ? named.Texts().First()
            : throw Hdf5File.Damaged($"{path} has no type");
        Hdf5Object value = header.Member("value");
        bool isText = type.EndsWith("string", StringComparison.Ordinal);
        string label = isText ? "string" : type.Replace("complex ", "", StringComparison.Ordinal);
        if (!value.IsDataset)
            return GroupOf(value, path, label);
        Hdf5Dataset dataset = Dataset(value, path);
        Variable array = header.HasAttribute(EmptyAttribute) ? Empty(dataset, label)
            : type.EndsWith("range", StringComparison.Ordinal) ? RangeOf(dataset, value)
            : Hdf5Arrays.ArrayOf(dataset, label, isReversed: true);
        array.Origin = dataset.Origin;
        return new Item(isText && array.IsNumeric ? CharArray.Of(array, () => true) : array);
    }

    private static Variable Empty(Hdf5Dataset sizes, string type)
    {
        int[] shape = SizesIn(sizes);
        return Limits.Count(shape) == 0
            ? new Variable(sizes.Name, new Values(shape, []), type)
            : throw Hdf5File.Damaged($"{sizes.Name} is both empty and not");
    }

    private static int[] SizesIn(Hdf5Dataset dataset)
    {
        Limits.RequireCount($"The shape of {dataset.Name}", dataset.Count, Limits.Axes);
        var sizes = new double[(int)dataset.Count];
        dataset.Numbers().Real(0, sizes);
        return Array.ConvertAll(sizes, size =>
            size is >= 0 and <= int.MaxValue ? (int)size : throw Hdf5File.Damaged($"{dataset.Name} has no valid size"));
    }

    private static Variable RangeOf(Hdf5Dataset dataset, Hdf5Object header)
    {
        if (dataset.Count != 1 || dataset.Type.Member("base") is not { } first || dataset.Type.Member("limit") is not { } limit
            || dataset.Type.Member("increment") is not { } step)
        {
            throw Hdf5File.Damaged($"{dataset.Name} is not a whole range");
        }
        double[] terms = Array.ConvertAll(dataset.Columns([first, limit, step]), term => Sparse.At(term, 0));
        double end = terms[2] == 0 ? header.NumberAttribute("OCTAVE_RANGE_NELEM") ?? 0 : terms[1];
        return OctaveRange.Of(dataset.Name, terms[0], end, terms[2]);
    }

    /// <summary>Types and shapes are shown, so none may come from a file that the value does not lie in.</summary>
    private Hdf5Dataset Dataset(Hdf5Object header, string path)
    {
        var dataset = new Hdf5Dataset(header, path, scratch);
        bool isApart = dataset.File != file || dataset.IsStoredElsewhere;
        return isApart && OtherFile.Objection(path, dataset.Origin?.Invoke() ?? []) is string objection
            ? throw new BadInputException(objection)
            : dataset;
    }

    private Item GroupOf(Hdf5Object group, string path, string type)
    {
        if (type.StartsWith("sparse", StringComparison.Ordinal))
        {
            int rows = SizesIn(Part("nr")) is [int count] ? count : -1;
            return new Item(Hdf5Arrays.SparseOf(path, type, rows, Part("cidx"), Part("ridx"), Part("data")));
        }
        return type switch
        {
            "cell" => new Item(new Variable(path, ShapeOf(group, path), type)) { Cells = () => CellsOf(group) },
            "scalar struct" => Struct([1, 1], field => Members.One(whole => ItemOf(field, whole))),
            // Each field of a struct array is a cell array.
            "struct" => Struct(
                Hdf5Arrays.Names(group).FirstOrDefault() is string first
                    ? ShapeOf(group.Member(first).Member("value"), path)
                    : [],
                field => CellsOf(field.Member("value"))),
            _ => new Item(new Variable(path, [], type)),
        };

        Hdf5Dataset Part(string name) => Dataset(group.Member(name), path);

        Item Struct(int[] shape, Func<Hdf5Object, Members> valuesOf) => new(new Variable(path, shape, type))
        {
            Fields = () => Hdf5Arrays.Names(group).Select(name => (name, valuesOf(group.Member(name)))),
        };
    }

    /// <summary>The value of an empty cell array is its shape; any other has that as a member, reversed.</summary>
    private int[] ShapeOf(Hdf5Object cells, string path) => cells.IsDataset
        ? SizesIn(Dataset(cells, path))
        : [.. Enumerable.Reverse(SizesIn(Dataset(cells.Member(ShapeMember), path)))];

    /// <summary>The members are named _0, _1, …, padded with zeros or not.</summary>
    private Members CellsOf(Hdf5Object cells)
    {
        string[] names = [.. Hdf5Arrays.Names(cells).Where(name => name != ShapeMember).OrderBy(name => name.Length)];
        return new Members(names.Length, (index, path) => ItemOf(cells.Member(names[index]), path));
    }
}
