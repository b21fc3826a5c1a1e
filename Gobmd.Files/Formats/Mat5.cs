using System.IO.Compression;
using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats;

/// <summary>Level 5 MAT-files (-v6 and -v7). Cells, structs and objects are stepped over, never entered.</summary>
internal sealed class Mat5
{
    public const int HeaderBytes = 128;
    public const int CellClass = 1, CharClass = 4, DoubleClass = 6;
    public const int ComplexFlag = 0x800;

    private const int SparseClass = 5, LastNumericClass = 15, OpaqueClass = 17, LogicalFlag = 0x200;
    private const int LongestName = 2048, PreviewBytes = 4096;

    private static readonly string[] Classes =
    [
        "unknown", "cell", "struct", "object", "char", "sparse", "double", "single",
        "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64", "function", "object",
    ];

    private readonly Stream file;
    private readonly Scratch scratch;
    private readonly bool isBigEndian;

    private Mat5(Stream file, Scratch scratch, bool isBigEndian) =>
        (this.file, this.scratch, this.isBigEndian) = (file, scratch, isBigEndian);

    /// <summary>1 for Level 5, 2 for v7.3, and 0 for anything else.</summary>
    public static int Version(ReadOnlySpan<byte> head) => head.Length < HeaderBytes ? 0 : head[124..HeaderBytes] switch
    {
        [0, byte version, (byte)'I', (byte)'M'] => version,
        [byte version, 0, (byte)'M', (byte)'I'] => version,
        _ => 0,
    };

    public static List<Variable> Read(Stream file, ReadOnlySpan<byte> head, Scratch scratch)
    {
        var reader = new Mat5(file, scratch, isBigEndian: head[126] == 'M');
        var elements = new Mat5Elements(file, HeaderBytes, file.Length, reader.isBigEndian);
        List<Variable> variables = [];
        while (elements.Remaining > 0)
        {
            Limits.RequireVariables(variables.Count);
            string what = $"the variable at byte {elements.Position}";
            MatElement element = elements.Next(what);
            if (element.Type is not (MatType.Matrix or MatType.Compressed))
            {
                throw new BadInputException(
                    $"The file is damaged: {what} has the data type {(int)element.Type}, not that of an array.");
            }

            if (element.Length == 0)
                continue;
            Variable variable = element.Type == MatType.Compressed
                ? reader.ReadCompressed(element, what)
                : Describe(elements.Inside(element), _ => elements.Inside(element), element.Length, what);
            // The nameless one is MATLAB's own store for objects.
            if (variable.Name.Length > 0)
                variables.Add(variable);
        }
        return variables;
    }

    /// <summary>Inflates just the array's header now, and the rest only if its numbers are wanted.</summary>
    private Variable ReadCompressed(MatElement element, string what)
    {
        var preview = new byte[PreviewBytes];
        int length;
        using (ZLibStream inflater = Inflate(element))
            length = inflater.ReadAtLeast(preview, preview.Length, throwOnEndOfStream: false);
        var header = new Mat5Elements(new MemoryStream(preview), Mat5Elements.TagBytes, length, isBigEndian);
        if (length < Mat5Elements.TagBytes || header.Word(preview) != (uint)MatType.Matrix)
            throw new BadInputException($"The file is damaged: {what} does not hold an array.");
        long total = Mat5Elements.TagBytes + (long)header.Word(preview.AsSpan(4));
        return Describe(header, Whole, element.Length, what);

        Mat5Elements Whole(string name)
        {
            Limits.RequireExpansion(name, total, element.Length);
            using ZLibStream inflater = Inflate(element);
            Stream copy = scratch.Copy(inflater, total, name);
            // Reading past the end makes zlib test its checksum.
            if (inflater.ReadByte() >= 0)
                throw new BadInputException($"The file is damaged: {name} holds more than the {total:N0} bytes that it claims.");
            return new Mat5Elements(copy, Mat5Elements.TagBytes, total, isBigEndian);
        }
    }

    private ZLibStream Inflate(MatElement element)
    {
        file.Position = element.Start;
        return new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true);
    }

    private static Variable Describe(Mat5Elements preview, Func<string, Mat5Elements> whole, long storedBytes, string what)
    {
        (uint flags, int[] shape, string name) = ReadHeader(preview, what);
        uint arrayClass = flags & 0xFF;
        string type = Classes[arrayClass < Classes.Length ? arrayClass : 0];
        if (arrayClass is < SparseClass or > LastNumericClass)
        {
            return new Variable(name, shape, type)
            {
                Text = arrayClass == CharClass && shape is [1, <= 256] ? ReadText(preview) : null,
            };
        }

        bool isComplex = (flags & ComplexFlag) != 0, isLogical = (flags & LogicalFlag) != 0;
        type = arrayClass == SparseClass ? (isLogical ? "sparse logical" : "sparse double") : isLogical ? "logical" : type;
        return new Variable(name, shape, type) { IsComplex = isComplex, IsColumnMajor = true, Open = Open };

        Parts Open()
        {
            Mat5Elements body = whole(name);
            ReadHeader(body, name);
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

    /// <summary>A string can only be a label, so one that is damaged is no reason to refuse the file.</summary>
    private static string? ReadText(Mat5Elements body)
    {
        try
        {
            MatElement element = body.Next("a string");
            (NumberSource source, long count) = body.Numbers(element, "a string");
            var codes = new double[Math.Min(count, PreviewBytes)];
            source(0, codes);
            return element.Type == MatType.Utf8
                ? Encoding.UTF8.GetString(Array.ConvertAll(codes, code => (byte)code))
                : string.Concat(codes.Select(Character));
        }
        catch (BadInputException)
        {
            return null;
        }

        static string Character(double code) =>
            code is > char.MaxValue and <= 0x10FFFF ? char.ConvertFromUtf32((int)code) : $"{(char)code}";
    }
}
