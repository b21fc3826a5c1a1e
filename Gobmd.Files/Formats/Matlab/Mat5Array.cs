using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;

namespace Gobmd.Files.Formats.Matlab;

/// <summary>One array of a Level 5 MAT-file: flags, a shape and a name, and then numbers or further arrays.</summary>
internal static class Mat5Array
{
    private const int StructClass = 2, ObjectClass = 3, SparseClass = 5, LastNumericClass = 15, OpaqueClass = 17;
    private const int LogicalFlag = 0x200, LongestName = 2048, MostFieldNameBytes = 8 << 20;

    private static readonly string[] Classes =
    [
        "unknown", "cell", "struct", "object", "char", "sparse", "double", "single",
        "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "function", "object",
    ];

    /// <param name="preview">At least the header of the array.</param>
    /// <param name="whole">Gives all of it, given its name.</param>
    /// <param name="storedBytes">Its size in the file.</param>
    /// <param name="what">Where it is, for messages.</param>
    /// <param name="path">The name of an array inside another, which has none of its own.</param>
    public static Item Describe(
        Mat5Elements preview, Func<string, Mat5Elements> whole, long storedBytes, string what, string? path = null)
    {
        (uint flags, int[] shape, string name) = ReadHeader(preview, what);
        name = path ?? name;
        uint arrayClass = flags & 0xFF;
        string type = Classes[arrayClass < Classes.Length ? arrayClass : 0];
        if (arrayClass is < SparseClass or > LastNumericClass)
        {
            var plain = new Variable(name, shape, type);
            return arrayClass switch
            {
                Mat5.CharClass => new Item(ReadText(plain, Body)),
                Mat5.CellClass => new Item(plain) { Cells = () => ReadMembers(Body(), plain, 1, storedBytes)[0] },
                StructClass or ObjectClass => new Item(plain) { Fields = () => ReadFields(Body(), plain, storedBytes) },
                OpaqueClass => new Item(MatlabObject.Of(name, shape, ClassOf(preview, name) ?? type)),
                _ => new Item(plain),
            };
        }

        bool isComplex = (flags & Mat5.ComplexFlag) != 0, isLogical = (flags & LogicalFlag) != 0;
        type = arrayClass == SparseClass ? (isLogical ? "sparse logical" : "sparse double") : isLogical ? "logical" : type;
        return new Item(new Variable(name, shape, type) { IsComplex = isComplex, IsColumnMajor = true, Open = Open });

        Mat5Elements Body()
        {
            Mat5Elements body = whole(name);
            ReadHeader(body, name);
            // An object of an old-style class is a struct after the name of the class.
            if (arrayClass == ObjectClass)
                body.Next(name);
            return body;
        }

        Parts Open()
        {
            Mat5Elements body = Body();
            // Octave gives a sparse logical matrix the class uint8. Only its three elements, in place of one, show what it is.
            return arrayClass == SparseClass || (isLogical && !isComplex && body.HasSeveralLeft(name))
                ? ReadSparse(body, new Sparse(name, shape, isComplex, storedBytes), name, shape, isComplex, isLogical)
                : new Parts(ReadDense(body, name, shape), isComplex ? ReadDense(body, name, shape) : null);
        }
    }

    private static (uint Flags, int[] Shape, string Name) ReadHeader(Mat5Elements array, string what)
    {
        byte[] flagBytes = array.NextBytes($"the flags of {what}", 8);
        if (flagBytes.Length != 8)
            throw new BadInputException($"The file is damaged: {what} has no array flags.");
        uint flags = array.Word(flagBytes);
        byte[] sizes = (flags & 0xFF) == OpaqueClass ? [] : array.NextBytes($"the shape of {what}", 4 * Limits.Axes);
        int[] shape = [.. Enumerable.Range(0, sizes.Length / 4).Select(axis => (int)array.Word(sizes.AsSpan(4 * axis)))];
        if (shape.Any(size => size < 0))
            throw new BadInputException($"The file is damaged: {what} has a negative size.");
        return (flags, shape, Encoding.UTF8.GetString(array.NextBytes($"the name of {what}", LongestName)));
    }

    /// <summary>After the header come the type system and the class. Damage there harms no other variable.</summary>
    private static string? ClassOf(Mat5Elements opaque, string name)
    {
        try
        {
            opaque.NextBytes(name, LongestName);
            return Encoding.UTF8.GetString(opaque.NextBytes(name, LongestName));
        }
        catch (Exception fault) when (Faults.CauseOf(fault) is not null)
        {
            return null;
        }
    }

    private static NumberSource ReadDense(Mat5Elements body, string name, int[] shape)
    {
        (NumberSource numbers, long count) = body.Numbers(body.Next(name), name);
        return count == Limits.Count(shape)
            ? numbers
            : throw new BadInputException(
                $"The file is damaged: {name} claims {Limits.Count(shape):N0} numbers and has {count:N0}.");
    }

    private static Parts ReadSparse(Mat5Elements body, Sparse dense, string name, int[] shape, bool isComplex, bool isLogical)
    {
        (NumberSource rowOf, long entries) = body.Numbers(body.Next(name), name);
        (NumberSource starts, long startCount) = body.Numbers(body.Next(name), name);
        if (startCount <= shape[1])
            throw new BadInputException($"The file is damaged: {name} has {shape[1]} columns and {startCount} column starts.");
        MatElement stored = body.Next(name);
        // MATLAB tags the single bytes of a logical sparse matrix as doubles.
        if (isLogical && stored.Length < sizeof(double) * Sparse.At(starts, shape[1]) && stored.Type == MatType.Double)
            stored = stored with { Type = MatType.UInt8 };
        (NumberSource real, long reals) = body.Numbers(stored, name);
        (NumberSource imaginary, long imaginaries) = isComplex ? body.Numbers(body.Next(name), name) : (real, reals);
        return dense.FromColumns(rowOf, starts, new Parts(real, imaginary), Math.Min(entries, Math.Min(reals, imaginaries)));
    }

    /// <summary>The names of the fields are padded to one length, which comes first.</summary>
    private static IEnumerable<(string, Members)> ReadFields(Mat5Elements body, Variable array, long storedBytes)
    {
        byte[] size = body.NextBytes(array.Name, 4);
        byte[] names = body.NextBytes($"the list of fields of {array.Name}", MostFieldNameBytes);
        if (names.Length == 0)
            return [];
        if (size.Length != 4 || body.Word(size) is 0 or > LongestName || names.Length % body.Word(size) != 0)
            throw new BadInputException($"The file is damaged: the fields of {array.Name} have no valid names.");
        int length = (int)body.Word(size);
        Limits.RequireVariables(names.Length / length);
        return names.Chunk(length).Select(name => Encoding.UTF8.GetString(name).Split('\0')[0])
            .Zip(ReadMembers(body, array, names.Length / length, storedBytes));
    }

    /// <summary>The values of each field. They are stored element by element, a cell array as if with one field.</summary>
    private static Members[] ReadMembers(Mat5Elements body, Variable array, int fields, long storedBytes)
    {
        Limits.RequireCount(array.Name, array.Count * fields, Limits.LoadedNumbers);
        Limits.RequireBytes(array.Name, array.Count * fields * Mat5Elements.TagBytes, body.Remaining);
        var positions = new long[(int)array.Count * fields];
        for (int i = 0; i < positions.Length; i++)
        {
            positions[i] = body.Position;
            if (body.Next(array.Name).Type != MatType.Matrix)
                throw new BadInputException($"The file is damaged: {array.Name} holds something that is not an array.");
        }
        return [.. Enumerable.Range(0, fields).Select(field =>
            new Members((int)array.Count, (index, path) => MemberAt(positions[index * fields + field], path)))];

        Item MemberAt(long position, string path) => body.From(position).Next(path) is { Length: > 0 } member
            ? Describe(body.Inside(member), _ => body.Inside(member), Math.Min(member.Length, storedBytes), path, path)
            : new Item(new Variable(path, new Values([0, 0], [])));
    }

    /// <summary>MATLAB counts UTF-16 units, SciPy counts characters and stores UTF-8, and Octave counts its bytes.</summary>
    private static Variable ReadText(Variable array, Func<Mat5Elements> open)
    {
        bool areBytes = false;
        return CharArray.Of(new(array.Name, array.Shape, array.Type) { IsColumnMajor = true, Open = Open }, () => areBytes);

        Parts Open()
        {
            Mat5Elements body = open();
            MatElement element = body.From(body.Position).Next(array.Name);
            areBytes = element.Type is MatType.Utf8 or MatType.UInt8 && element.Length == array.Count;
            if (element.Type != MatType.Utf8 || areBytes)
                return new Parts(ReadDense(body, array.Name, array.Shape));
            string text = Encoding.UTF8.GetString(body.NextBytes(array.Name, Limits.LoadedNumbers));
            double[] codes = text.Length == array.Count
                ? [.. text.Select(unit => (double)unit)]
                : [.. text.EnumerateRunes().Select(rune => (double)rune.Value)];
            return codes.Length == array.Count
                ? new Parts(Variable.SourceOf(codes))
                : throw new BadInputException($"The file is damaged: the text of {array.Name} does not match its size.");
        }
    }
}
