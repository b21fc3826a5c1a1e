using System.Collections.Immutable;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;
using Gobmd.Files.Formats.Hdf5;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Hdf5Dialects;

/// <summary>The datasets, groups and attributes of an HDF5 file. MATLAB and Octave build their types from them.</summary>
internal sealed class Hdf5Arrays(Scratch scratch, bool isMatlab)
{
    private static readonly string[] Bookkeeping = ["MATLAB_", "OCTAVE_", "H5PATH", "Python."];

    public static List<Variable> Read(Stream stream, string? path, Scratch scratch, LinkOptions links, bool isMatlab)
    {
        Hdf5File file = new LinkedFiles(scratch, links).First(stream, path);
        var reader = new Hdf5Arrays(scratch, isMatlab);
        // MATLAB keeps the members of cells, and its objects, in groups named #refs# and #subsystem#.
        return file.Linked.Walk(() => Paths.List(Names(file.Root).Where(name => !name.StartsWith('#'))
            .Select(name => reader.Member(file.Root, name, name, []))
            .Concat(Attributes(file.Root).Select(each => reader.ItemOf(file.Root, each, each.Name)))));
    }

    public static IEnumerable<string> Names(Hdf5Object group) => group.Links.Keys.Order(StringComparer.Ordinal);

    /// <summary>A dataset as an array. MATLAB and Octave store the axes in reverse, which makes it column-major.</summary>
    public static Variable ArrayOf(Hdf5Dataset dataset, string? type, bool isReversed)
    {
        int[] shape = isReversed ? [.. Enumerable.Reverse(dataset.Shape)] : dataset.Shape;
        if (dataset.Type.Parts is [(StoredType part, _), ..] parts)
        {
            string family = part.Kind switch { NumberKind.Signed => "int", NumberKind.Unsigned => "uint", _ => "float" };
            return new Variable(dataset.Name, shape, type ?? $"{family}{8 * part.Size}")
            {
                IsComplex = parts.Length == 2,
                IsColumnMajor = isReversed,
                Origin = dataset.Origin,
                Open = dataset.Numbers,
            };
        }
        bool isText = dataset.Type is { IsText: true, Size: <= Limits.LabelLength } && dataset.Count <= int.MaxValue;
        if (isText && dataset.Origin is { } origin && OtherFile.Objection(dataset.Name, origin()) is string objection)
            return new Variable(dataset.Name, shape, type ?? dataset.Type.Name) { WhyUnread = objection, Origin = origin };
        return new Variable(dataset.Name, shape, type ?? dataset.Type.Name)
        {
            Origin = isText ? dataset.Origin : null,
            Strings = isText ? new((int)dataset.Count, dataset.Texts) : null,
            Text = isText && dataset.Count == 1 ? dataset.Texts().First() : null,
        };
    }

    /// <summary>A matrix in compressed columns, whose values and row numbers are absent if it is all zero.</summary>
    public static Variable SparseOf(
        string path, string type, double rows, Hdf5Dataset starts, Hdf5Dataset? rowOf, Hdf5Dataset? values)
    {
        if (rows is not (>= 0 and <= int.MaxValue) || starts.Count is < 1 or > int.MaxValue)
            throw Hdf5File.Damaged($"the sparse matrix {path} has no valid size");
        int[] shape = [(int)rows, (int)starts.Count - 1];
        bool isComplex = values?.Type.Parts.Length == 2;
        return new Variable(path, shape, type)
        {
            IsComplex = isComplex,
            IsColumnMajor = true,
            Origin = OtherFile.Union(starts.Origin, rowOf?.Origin, values?.Origin),
            Open = Fill,
        };

        Parts Fill()
        {
            var dense = new Sparse(path, shape, isComplex, starts.File.Length);
            Parts none = new((_, _) => { });
            long entries = (long)Math.Min(values?.Count ?? 0, rowOf?.Count ?? 0);
            return dense.FromColumns((rowOf?.Numbers() ?? none).Real, starts.Numbers().Real, values?.Numbers() ?? none, entries);
        }
    }

    private static Item BrokenLink(string path, Hdf5Link link, string cause) => new(link.File is null
        ? new Variable(path, [], "dangling link")
        : new Variable(path, [], "link to another file")
        {
            Defect = $"{path} is a link to {UserText.Excerpt($"{link.File}:{link.Path}", 120)}. {cause}",
        });

    /// <summary>Those that a user wrote. A member of the same name hides one.</summary>
    private static IEnumerable<Hdf5Attribute> Attributes(Hdf5Object owner) => owner.Attributes.Values
        .Where(each => !owner.Links.ContainsKey(each.Name)
            && !Array.Exists(Bookkeeping, start => each.Name.StartsWith(start, StringComparison.Ordinal)))
        .OrderBy(each => each.Name, StringComparer.Ordinal);

    /// <summary>Most attributes are notes, so one that cannot be read is no reason to refuse the file.</summary>
    private Item ItemOf(Hdf5Object owner, Hdf5Attribute attribute, string path)
    {
        Variable variable;
        try
        {
            variable = ArrayOf(new Hdf5Dataset(owner, path, scratch, attribute), null, isReversed: isMatlab);
        }
        catch (BadInputException fault)
        {
            variable = new Variable(path, [], "unknown type") { Defect = fault.Message };
        }
        variable.IsAttribute = true;
        return new Item(variable);
    }

    private Item Member(Hdf5Object group, string name, string path, ImmutableStack<(Hdf5File, long)> above)
    {
        Hdf5Link link = group.Links[name];
        Hdf5Object? header;
        try
        {
            header = link.Follow(group);
        }
        catch (BadInputException fault) when (link.Address is null)
        {
            return BrokenLink(path, link, fault.Message);
        }
        if (header is null)
            return BrokenLink(path, link, "It is missing.");
        if (isMatlab)
            return new Mat73(scratch).ItemOf(header, path);
        if (OctaveHdf5.Recognises(header))
            return new OctaveHdf5(scratch, header.File).ItemOf(header, path);
        if (header.IsDataset)
        {
            return new Item(Mat73.ArrayOf(header, new Hdf5Dataset(header, path, scratch), isReversed: false))
            {
                Attributes = Attributes(header).Select(each => ItemOf(header, each, $"{path}/{each.Name}").Variable),
            };
        }
        above = above.Push((group.File, group.Address));
        if (!header.IsGroup || above.Contains((header.File, header.Address)))
            return new Item(new Variable(path, [], header.IsGroup ? "link to a group above" : "named type"));
        return new Item(new Variable(path, [], "group"))
        {
            Separator = '/',
            Fields = () => Names(header).Select(inner => (inner, Members.One(whole => Member(header, inner, whole, above))))
                .Concat(Attributes(header).Select(each => (each.Name, Members.One(whole => ItemOf(header, each, whole))))),
        };
    }
}
