using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Hdf5;

namespace Gobmd.Files.Formats;

/// <summary>MAT v7.3: HDF5 in which an attribute gives each class, a struct is a group, and a cell holds addresses.</summary>
internal sealed class Mat73(Scratch scratch)
{
    private const string ClassAttribute = "MATLAB_class", SparseAttribute = "MATLAB_sparse";

    /// <summary>A dataset, with whatever MATLAB's attributes say of it.</summary>
    public static Variable ArrayOf(Hdf5Object item, Hdf5Dataset dataset, bool isReversed)
    {
        string? type = item.TextAttribute(ClassAttribute);
        // The data of an empty array is its shape.
        Variable array = item.HasAttribute("MATLAB_empty")
            ? new Variable(dataset.Name, new Values([0, 0], []), type ?? "empty")
            : Hdf5Arrays.ArrayOf(dataset, type, isReversed);
        return item.HasAttribute("MATLAB_object_decode") ? new Variable(array.Name, array.Shape, array.Type)
            : type == "char" && array.IsNumeric ? CharArray.Of(array, () => false)
            : array;
    }

    public Node NodeOf(Hdf5Object item, string path)
    {
        if (item.IsDataset)
        {
            var dataset = new Hdf5Dataset(item, path, scratch);
            var node = new Node(ArrayOf(item, dataset, isReversed: true));
            return dataset.Type.IsObjectAddress ? node with { Cells = () => MembersOf(dataset) } : node;
        }
        string type = item.TextAttribute(ClassAttribute) ?? "struct";
        if (item.NumberAttribute(SparseAttribute) is double rows)
        {
            var starts = new Hdf5Dataset(item.Member("jc"), path, scratch);
            return new Node(Hdf5Arrays.SparseOf(path, $"sparse {type}", rows, starts, Part("ir"), Part("data")));
        }
        return type == "struct" ? StructOf(item, path) : new Node(new Variable(path, [], type));

        Hdf5Dataset? Part(string name) => item.Links.ContainsKey(name) ? new(item.Member(name), path, scratch) : null;
    }

    private Node StructOf(Hdf5Object group, string path)
    {
        Hdf5Dataset? first =
            Hdf5Arrays.Names(group).Take(1).Select(name => ArrayField(group.Member(name), path)).FirstOrDefault();
        return new Node(new Variable(path, first is null ? [1, 1] : [.. Enumerable.Reverse(first.Shape)], "struct"))
        {
            Fields = () => Hdf5Arrays.Names(group).Select(name => (name, ValuesOf(group.Member(name)))),
        };

        Members ValuesOf(Hdf5Object field) =>
            ArrayField(field, path) is Hdf5Dataset addresses ? MembersOf(addresses) : Members.One(whole => NodeOf(field, whole));
    }

    /// <summary>A field of a struct array holds addresses as a cell does, but has no class.</summary>
    private Hdf5Dataset? ArrayField(Hdf5Object field, string path) => field.IsDataset && !field.HasAttribute(ClassAttribute)
        && new Hdf5Dataset(field, path, scratch) is { Type.IsObjectAddress: true } addresses ? addresses : null;

    private Members MembersOf(Hdf5Dataset addresses)
    {
        Limits.RequireCount(addresses.Name, addresses.Count, Limits.LoadedNumbers);
        Func<int, Hdf5Cursor> element = addresses.RawElements();
        return new Members(
            (int)addresses.Count, (index, path) => NodeOf(new Hdf5Object(addresses.File, element(index).Address()), path));
    }
}
