using System.Reflection;
using Gobmd.Files.Arrays;
using PureHDF;
using PureHDF.Selections;

namespace Gobmd.Files.Formats;

/// <summary>MAT v7.3, and the top-level datasets of any other HDF5 file. MATLAB stores the axes in reverse.</summary>
internal sealed class Hdf5
{
    private const int BlockBytes = 4 << 20, LargestPieceBytes = 1 << 30;

    private readonly long fileBytes;
    private readonly Scratch scratch;
    private readonly bool isMatlab;

    private Hdf5(long fileBytes, Scratch scratch, bool isMatlab) =>
        (this.fileBytes, this.scratch, this.isMatlab) = (fileBytes, scratch, isMatlab);

    public static List<Variable> Read(Stream file, Scratch scratch, bool isMatlab) => Guard(() =>
    {
        file.Position = 0;
        var reader = new Hdf5(file.Length, scratch, isMatlab);
        List<Variable> variables = [];
        foreach (IH5Object item in scratch.Own(H5File.Open(file, leaveOpen: true)).Children())
        {
            Limits.RequireVariables(variables.Count);
            if (!item.Name.StartsWith('#'))
                variables.Add(reader.Describe(item));
        }
        return variables;
    });

    /// <summary>PureHDF reports a damaged file with exceptions of any type.</summary>
    private static T Guard<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception fault) when (fault is not (BadInputException or IOException))
        {
            throw new BadInputException(
                $"The HDF5 data is damaged, ends early, or uses a feature that cannot be read: {fault.Message}", fault);
        }
    }

    private static StoredType? TypeOf(IH5DataType type)
    {
        if (type.Class == H5DataTypeClass.Enumerated)
            return TypeOf(type.Enumeration.BaseType);
        NumberKind? kind = type.Class == H5DataTypeClass.FloatingPoint ? NumberKind.Float
            : type.Class != H5DataTypeClass.FixedPoint ? null
            : type.FixedPoint.IsSigned ? NumberKind.Signed : NumberKind.Unsigned;
        return kind is not null && new StoredType(kind.Value, type.Size, IsBigEndian(type)) is { IsSupported: true } stored
            ? stored
            : null;
    }

    /// <summary>
    /// PureHDF neither swaps bytes nor tells their order. If its internals move, this throws; it never misreads.
    /// </summary>
    private static bool IsBigEndian(IH5DataType type)
    {
        object message = type.GetType().GetField("_dataType", BindingFlags.Instance | BindingFlags.NonPublic)!.GetValue(type)!;
        return Property(Property(message, "BitField"), "ByteOrder").ToString() switch
        {
            "LittleEndian" => false,
            "BigEndian" => true,
            var other => throw new BadInputException($"Its numbers have the byte order {other}, which cannot be read."),
        };

        static object Property(object owner, string name) => owner.GetType().GetProperty(name)!.GetValue(owner)!;
    }

    /// <summary>
    /// The one or two numbers in each element; none if it is not a number. MATLAB and h5py name the parts differently.
    /// </summary>
    private static (StoredType Type, int Offset)[] PartsOf(IH5DataType type)
    {
        if (type.Class != H5DataTypeClass.Compound)
            return TypeOf(type) is StoredType plain ? [(plain, 0)] : [];
        return type.Compound.Members is [{ Name: "real" or "r" or "re" } re, { Name: "imag" or "i" or "im" } im]
            && TypeOf(re.Type) is StoredType real && TypeOf(im.Type) is StoredType imaginary
            ? [(real, re.Offset), (imaginary, im.Offset)]
            : [];
    }

    private static int[] ShapeOf(IH5Dataset dataset) => Array.ConvertAll(dataset.Space.Dimensions, size =>
        size <= int.MaxValue ? (int)size : throw new BadInputException($"{dataset.Name} claims an axis of {size:N0} entries."));

    private Variable Describe(IH5Object item)
    {
        string? matlabClass = item.AttributeExists("MATLAB_class") ? item.Attribute("MATLAB_class").Read<string>() : null;
        if (item is IH5Group group && group.AttributeExists("MATLAB_sparse"))
            return DescribeSparse(group, $"sparse {matlabClass}");
        if (item is not IH5Dataset dataset)
        {
            string advice = $"{item.Name} is an HDF5 group, not an array of numbers. From Octave, use save -v7.";
            return new Variable(item.Name, [], matlabClass ?? "group") { Defect = matlabClass is null ? advice : null };
        }
        if (dataset.AttributeExists("MATLAB_empty") || dataset.Space.Type == H5DataspaceType.Null)
            return new Variable(item.Name, new Values([0, 0], []), matlabClass ?? "empty");
        int[] shape = isMatlab ? [.. Enumerable.Reverse(ShapeOf(dataset))] : ShapeOf(dataset);
        (StoredType Type, int Offset)[] parts = PartsOf(dataset.Type);
        if (parts.Length == 0 || matlabClass == "char" || dataset.AttributeExists("MATLAB_object_decode"))
            return new Variable(item.Name, shape, matlabClass ?? dataset.Type.Class.ToString().ToLowerInvariant());
        string family = parts[0].Type.Kind switch { NumberKind.Float => "float", NumberKind.Signed => "int", _ => "uint" };
        return new Variable(item.Name, shape, matlabClass ?? $"{family}{8 * parts[0].Type.Size}")
        {
            IsComplex = parts.Length == 2,
            IsColumnMajor = isMatlab,
            Open = () => Guard(() => Load(dataset)),
        };
    }

    private Variable DescribeSparse(IH5Group group, string type)
    {
        IH5Dataset starts = group.Dataset("jc");
        IH5Dataset? values = group.LinkExists("data") ? group.Dataset("data") : null;
        int rows = checked((int)group.Attribute("MATLAB_sparse").Read<ulong>());
        int[] shape = [rows, Math.Max(0, (int)Limits.Count(ShapeOf(starts)) - 1)];
        bool isComplex = values is not null && PartsOf(values.Type).Length == 2;
        return new Variable(group.Name, shape, type) { IsComplex = isComplex, IsColumnMajor = true, Open = () => Guard(Fill) };

        Parts Fill()
        {
            var dense = new Sparse(group.Name, shape, isComplex, fileBytes);
            if (values is null)
                return dense.Parts;
            long entries = (long)Limits.Count(ShapeOf(values));
            return dense.FromColumns(Load(group.Dataset("ir")).Real, Load(starts).Real, Load(values), entries);
        }
    }

    /// <summary>Copies the raw elements a block at a time, in whole chunks so that each is inflated once.</summary>
    private Parts Load(IH5Dataset dataset)
    {
        int[] shape = ShapeOf(dataset);
        int size = dataset.Type.Size;
        double bytes = Limits.Count(shape) * size;
        ulong[] chunk = dataset.Layout.Class == H5DataLayoutClass.Chunked ? dataset.Layout.Chunks : [1];
        double chunkBytes = chunk.Take(shape.Length).Aggregate((double)size, (product, length) => product * length);
        Limits.RequireExpansion(dataset.Name, Math.Max(bytes, chunkBytes), fileBytes);
        Stream copy = scratch.Create((long)bytes);
        if (shape.Length == 0)
            copy.Write(dataset.Read<byte[]>());
        for (ulong first = 0; shape.Length > 0 && bytes > 0 && first < (ulong)shape[0];)
        {
            double layerBytes = bytes / shape[0];
            ulong[] starts = new ulong[shape.Length], counts = [.. dataset.Space.Dimensions];
            starts[0] = first;
            first += counts[0] = Math.Min(counts[0] - first, chunk[0] * (ulong)Math.Max(1, BlockBytes / layerBytes / chunk[0]));
            Limits.RequireCount($"A block of {dataset.Name}", counts[0] * layerBytes / size, LargestPieceBytes / size);
            copy.Write(dataset.Read<byte[]>(new HyperslabSelection(shape.Length, starts, counts)));
        }
        NumberSource[] sources = Array.ConvertAll(PartsOf(dataset.Type), part => part.Type.In(copy, part.Offset, size));
        return new Parts(sources[0], sources.ElementAtOrDefault(1));
    }
}
