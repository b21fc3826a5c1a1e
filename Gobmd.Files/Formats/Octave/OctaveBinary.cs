using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;

namespace Gobmd.Files.Formats.Octave;

/// <summary>What Octave's <c>save -binary</c> and <c>-float-binary</c> write: the name, type and data of each value.</summary>
internal sealed class OctaveBinary(Stream file, bool isBigEndian)
{
    private const int HeaderBytes = 11, NamedType = 255, LongestName = 1 << 16;

    /// <summary>A byte before the numbers says how they are stored: older versions narrow whole doubles to integers.</summary>
    private static readonly (NumberKind Kind, int Size)[] Storage =
    [
        (NumberKind.Unsigned, 1), (NumberKind.Unsigned, 2), (NumberKind.Unsigned, 4), (NumberKind.Signed, 1),
        (NumberKind.Signed, 2), (NumberKind.Signed, 4), (NumberKind.Float, 4), (NumberKind.Float, 8),
        (NumberKind.Unsigned, 8), (NumberKind.Signed, 8),
    ];

    private readonly long length = file.Length;

    public static ReadOnlySpan<byte> Magic => "Octave-1-"u8;

    private StoredType Int32 => new(NumberKind.Signed, sizeof(int), isBigEndian);

    private StoredType Byte => new(NumberKind.Unsigned, 1, isBigEndian);

    public static List<Variable> Read(Stream file, ReadOnlySpan<byte> head) =>
        head[Magic.Length..] is [(byte)'L', 0, ..] or [(byte)'B', 1, ..]
            ? new OctaveTree(new OctaveBinary(file, head[Magic.Length] == 'B').EntryAt, file.Length).List(HeaderBytes)
            : throw new BadInputException("The header of this Octave file is damaged, or its numbers are not IEEE 754.");

    private OctaveEntry EntryAt(long position)
    {
        file.Position = position;
        string name = Text();
        // Its help text, and whether it is global.
        Skip(Size() + 1.0, name);
        string type = Next(Byte) == NamedType ? Text() : throw Damaged();
        int[] shape = [];
        double members = 0;
        Func<string, Variable>? array = null;
        switch (type)
        {
            case "cell":
                members = Limits.Count(shape = Shape());
                break;
            case "struct" or "scalar struct":
                shape = type == "struct" ? Shape() : [1, 1];
                members = Size();
                break;
            case "class":
                Text();
                members = Size();
                break;
            case "lazy_index":
                members = 1;
                break;
            case "function handle":
                members = CapturedValues(name);
                break;
            case "permutation matrix":
                int size = Size();
                shape = [size, size];
                Skip(1 + (double)size * sizeof(long), name);
                break;
            default:
                array = ReadArray(name, type);
                break;
        }
        return new OctaveEntry(name, type, shape, members, file.Position, array);
    }

    private Func<string, Variable> ReadArray(string name, string type)
    {
        string[] words = type.Split(' ', '_');
        bool isComplex = words.Contains("complex"), isText = words[^1] == "string";
        string label = isText ? "string" : type.Replace("complex ", "", StringComparison.Ordinal);
        if (type is "range" or "double_range")
        {
            NumberSource terms = Numbers(Stored(), 3, false, name).Real;
            return path => OctaveRange.Of(path, Sparse.At(terms, 0), Sparse.At(terms, 1), Sparse.At(terms, 2));
        }
        if (words[^1] is not ("matrix" or "scalar" or "bool" or "string"))
            throw Unknown(name, type);
        bool isDiagonal = words.Contains("diagonal");
        int[] shape = isDiagonal ? [Size(), Size()] : words[^1] is "scalar" or "bool" ? [] : Shape();
        Func<string, Parts> open = words[0] == "sparse" ? ReadSparse(name, words, shape, isComplex)
            : isDiagonal ? ReadDiagonal(name, shape, isComplex)
            : Constant(Numbers(ElementType(words, Limits.Count(shape)), Limits.Count(shape), isComplex, name));
        return path => isText ? CharArray.Of(Describe(path), () => true) : Describe(path);

        Variable Describe(string path) =>
            new(path, shape, label) { IsComplex = isComplex, IsColumnMajor = true, Open = () => open(path) };

        static Func<string, Parts> Constant(Parts parts) => _ => parts;
    }

    private Func<string, Parts> ReadSparse(string name, string[] words, int[] shape, bool isComplex)
    {
        long start = file.Position;
        int entries = shape.Length == 2 ? Size() : throw Damaged();
        Parts starts = Numbers(Int32, shape[1] + 1.0, false, name), rows = Numbers(Int32, entries, false, name);
        Parts values = Numbers(ElementType(words, entries), entries, isComplex, name);
        long bytes = file.Position - start;
        return path => new Sparse(path, shape, isComplex, bytes).FromColumns(rows.Real, starts.Real, values, entries);
    }

    private Func<string, Parts> ReadDiagonal(string name, int[] shape, bool isComplex)
    {
        Parts values = Numbers(Stored(), shape.Min(), isComplex, name);
        return path => new Sparse(path, shape, isComplex, (long)shape.Min() * sizeof(double)).FromDiagonal(values);
    }

    /// <summary>An anonymous function is followed by the variables that it uses.</summary>
    private int CapturedValues(string name)
    {
        string[] words = Text().Split(' ', '\n');
        if (words[0].EndsWith("@<scopedfunction>", StringComparison.Ordinal))
            throw Unknown(name, "handle to a subfunction");
        if (words[0] != "@<anonymous>")
            return 0;
        Skip(Size(), name);
        return words is [_, string count] && int.TryParse(count, out int captured) ? captured : 0;
    }

    private StoredType ElementType(string[] words, double count) => words[0].TrimStart('u') switch
    {
        "int8" => Integer(words[0], 1),
        "int16" => Integer(words[0], 2),
        "int32" => Integer(words[0], 4),
        "int64" => Integer(words[0], 8),
        _ => words.Contains("bool") || words[^1] == "string" ? Byte : count > 0 ? Stored() : StoredForNone(),
    };

    private StoredType Integer(string word, int size) =>
        new(word[0] == 'u' ? NumberKind.Unsigned : NumberKind.Signed, size, isBigEndian);

    private StoredType Stored()
    {
        int code = (int)Next(Byte);
        return code < Storage.Length ? new StoredType(Storage[code].Kind, Storage[code].Size, isBigEndian) : throw Damaged();
    }

    /// <summary>-float-binary leaves that byte out of an empty array. The length of a name comes next, or the end.</summary>
    private StoredType StoredForNone()
    {
        long start = file.Position;
        int code = file.ReadByte();
        bool isKnownCode = code > 0 && code < Storage.Length;
        bool isThere = isKnownCode && (isBigEndian || file.ReadByte() != 0);
        file.Position = start + (isThere ? 1 : 0);
        return Byte;
    }

    private Parts Numbers(StoredType type, double count, bool isComplex, string name)
    {
        Parts parts = type.Interleaved(file, file.Position, isComplex);
        Skip(count * type.Size * (isComplex ? 2 : 1), name);
        return parts;
    }

    /// <summary>The number of axes is negated, to tell it from the number of rows in files before Octave 2.1.</summary>
    private int[] Shape() => -Next(Int32) is >= 1 and <= Limits.Axes and var axes
        ? [.. Enumerable.Range(0, (int)axes).Select(_ => Size())]
        : throw Damaged();

    private int Size() => Next(Int32) is >= 0 and var size ? (int)size : throw Damaged();

    private string Text()
    {
        var bytes = new byte[Size() is <= LongestName and int size ? size : throw Damaged()];
        file.ReadExactly(bytes);
        return Encoding.UTF8.GetString(bytes);
    }

    private double Next(StoredType type)
    {
        Span<byte> bytes = stackalloc byte[type.Size];
        file.ReadExactly(bytes);
        return type.Decode(bytes);
    }

    private void Skip(double bytes, string name)
    {
        Limits.RequireBytes(UserText.Excerpt(name), bytes, length - file.Position);
        file.Position += (long)bytes;
    }

    private BadInputException Damaged() => new($"The file is damaged: what ends at byte {file.Position} is not a size or type.");

    private static BadInputException Unknown(string name, string type) =>
        new($"{UserText.Excerpt(name)} has the type '{UserText.Excerpt(type)}', which cannot be read or stepped over in "
            + "Octave's binary format. Save the file without it.");
}
