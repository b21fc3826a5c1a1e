using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;
using Gobmd.Files.Formats.Hdf5;
using Gobmd.Files.Formats.Matlab;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5Dialects;

/// <summary>MAT v7.3: HDF5 in which an attribute gives each class, a struct is a group, and a cell holds addresses.</summary>
internal sealed class Mat73(Scratch scratch)
{
    private const string ClassAttribute = "MATLAB_class", SparseAttribute = "MATLAB_sparse";

    /// <summary>A dataset, with whatever MATLAB's attributes say of it.</summary>
    public static Variable ArrayOf(Hdf5Object header, Hdf5Dataset dataset, bool isReversed)
    {
        string? type = header.TextAttribute(ClassAttribute);
        // The data of an empty array is its shape.
        Variable array = header.HasAttribute("MATLAB_empty")
            ? new Variable(dataset.Name, new Values([0, 0], []), type ?? "empty")
            : Hdf5Arrays.ArrayOf(dataset, type, isReversed);
        return header.HasAttribute("MATLAB_object_decode") ? MatlabObject.Of(array.Name, array.Shape, array.Type)
            : type == "char" && array.IsNumeric ? CharArray.Of(array, () => false)
            : array;
    }

    public Item ItemOf(Hdf5Object header, string path)
    {
        if (header.IsDataset)
        {
            var dataset = new Hdf5Dataset(header, path, scratch);
            var item = new Item(ArrayOf(header, dataset, isReversed: true));
            return dataset.Type.IsObjectAddress ? item with { Cells = () => MembersOf(dataset) } : item;
        }
        string type = header.TextAttribute(ClassAttribute) ?? "struct";
        if (header.NumberAttribute(SparseAttribute) is double rows)
        {
            var starts = new Hdf5Dataset(header.Member("jc"), path, scratch);
            return new Item(Hdf5Arrays.SparseOf(path, $"sparse {type}", rows, starts, Part("ir"), Part("data")));
        }
        return type == "struct" ? StructOf(header, path) : new Item(new Variable(path, [], type));

        Hdf5Dataset? Part(string name) => header.Links.ContainsKey(name) ? new(header.Member(name), path, scratch) : null;
    }

    private Item StructOf(Hdf5Object group, string path)
    {
        Hdf5Dataset? first =
            Hdf5Arrays.Names(group).Take(1).Select(name => ArrayField(group.Member(name), path)).FirstOrDefault();
        return new Item(new Variable(path, first is null ? [1, 1] : [.. Enumerable.Reverse(first.Shape)], "struct"))
        {
            Fields = () => Hdf5Arrays.Names(group).Select(name => (name, ValuesOf(group.Member(name)))),
        };

        Members ValuesOf(Hdf5Object field) =>
            ArrayField(field, path) is Hdf5Dataset addresses ? MembersOf(addresses) : Members.One(whole => ItemOf(field, whole));
    }

    /// <summary>A field of a struct array holds addresses as a cell does, but has no class.</summary>
    private Hdf5Dataset? ArrayField(Hdf5Object field, string path) => field.IsDataset && !field.HasAttribute(ClassAttribute)
        && new Hdf5Dataset(field, path, scratch) is { Type.IsObjectAddress: true } addresses ? addresses : null;

    private Members MembersOf(Hdf5Dataset addresses)
    {
        Limits.RequireCount(addresses.Name, addresses.Count, Limits.LoadedNumbers);
        Func<int, Hdf5Cursor> element = addresses.RawElements();
        return new Members(
            (int)addresses.Count, (index, path) => ItemOf(new Hdf5Object(addresses.File, element(index).Address()), path));
    }
}
