using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Hdf5;

/// <summary>What one element of a dataset or attribute is.</summary>
/// <param name="Name">For people to read.</param>
/// <param name="Size">In bytes.</param>
internal sealed record Hdf5Type(string Name, int Size)
{
    private const int BigEndianBit = 1, SignedBit = 8, VaxBit = 0x40;

    private enum TypeClass
    {
        Integer,
        Float,
        Time,
        String,
        Bits,
        Opaque,
        Compound,
        Reference,
        Enumeration,
        Sequence,
        Array,
        Complex,
    }

    /// <summary>Null unless it is one number in a layout that can be read.</summary>
    public StoredType? Number { get; private init; }

    public (string Name, int Offset, Hdf5Type Type)[] Members { get; private init; } = [];

    public bool IsText { get; private init; }

    public bool IsObjectAddress { get; private init; }

    /// <summary>The one or two numbers in an element, or none. MATLAB and h5py name the parts differently.</summary>
    public (StoredType Type, int Offset)[] Parts => Number is StoredType plain ? [(plain, 0)]
        : Members.Length == 2 && Member("real", "r", "re") is { } real && Member("imag", "i", "im") is { } imaginary
            ? [real, imaginary]
            : [];

    private bool IsInHeap { get; init; }

    public static Hdf5Type Read(Hdf5Cursor message, int depth = 0)
    {
        int first = message.Byte();
        int bits = (int)message.Number(3);
        long claimed = message.Word();
        if (claimed is 0 or > int.MaxValue || depth > Limits.Nesting)
            throw Hdf5File.Damaged("a type has an impossible size or depth");
        int size = (int)claimed;
        int version = first >> 4;
        switch ((TypeClass)(first & 15))
        {
            case TypeClass.Integer or TypeClass.Bits:
                return ReadInteger(message, size, bits);
            case TypeClass.Float:
                return ReadFloat(message, size, bits);
            case TypeClass.Time:
                message.Skip(2);
                return new("time", size);
            case TypeClass.String:
                return new("string", size) { IsText = true };
            case TypeClass.Opaque:
                message.Skip(bits & 0xFF);
                return new("opaque", size);
            case TypeClass.Compound:
                return new("compound", size) { Members = [.. Enumerable.Range(0, bits & 0xFFFF).Select(_ => ReadMember())] };
            case TypeClass.Reference:
                return new("reference", size) { IsObjectAddress = (bits & 15) == 0 };
            case TypeClass.Enumeration:
                Hdf5Type values = Inner();
                for (int i = 0; i < (bits & 0xFFFF); i++)
                    message.Name(version < 3 ? 8 : 1);
                message.Skip((long)(bits & 0xFFFF) * values.Size);
                return values.Size == size ? values : throw Hdf5File.Damaged("a type has two sizes");
            case TypeClass.Sequence:
                Inner();
                return (bits & 15) == 1 ? new("string", size) { IsText = true, IsInHeap = true } : new("sequence", size);
            case TypeClass.Array:
                int rank = message.Byte();
                message.Skip(version < 3 ? 3 + 8 * rank : 4 * rank);
                return new($"array of {Inner().Name}", size);
            case TypeClass.Complex:
                Hdf5Type part = Inner();
                return (bits & 7) == 1 && 2L * part.Size == size
                    ? new("complex", size) { Members = [("real", 0, part), ("imag", part.Size, part)] }
                    : new("unknown type", size);
            default:
                return new("unknown type", size);
        }

        Hdf5Type Inner() => Read(message, depth + 1);

        (string, int, Hdf5Type) ReadMember()
        {
            string name = message.Name(version < 3 ? 8 : 1);
            long offset = message.Number(version < 3 ? 4 : Hdf5Cursor.BytesFor(size));
            bool isArray = version == 1 && message.Part(28).Byte() > 0;
            Hdf5Type type = Inner();
            return offset + type.Size <= size
                ? (name, (int)offset, isArray ? new("array", type.Size) : type)
                : throw Hdf5File.Damaged("a member lies outside its compound");
        }
    }

    /// <summary>The number in a compound that has one of these names.</summary>
    public (StoredType Type, int Offset)? Member(params string[] names) =>
        Array.Find(Members, member => names.Contains(member.Name, StringComparer.OrdinalIgnoreCase))
            is (_, int offset, { Number: StoredType type }) ? (type, offset) : null;

    public string Text(Hdf5Cursor element, GlobalHeap heap) => IsInHeap ? heap.Text(element) : element.Text(Size).TrimEnd(' ');

    private static Hdf5Type ReadInteger(Hdf5Cursor message, int size, int bits)
    {
        bool isSigned = (bits & SignedBit) != 0;
        int low = message.Short();
        int precision = message.Short();
        bool fits = precision > 0 && low + precision <= 8L * size;
        Hdf5Type type = Of(isSigned ? NumberKind.Signed : NumberKind.Unsigned, isSigned ? "int" : "uint", size, bits, fits);
        return type.Number is StoredType whole
            ? type with { Number = whole with { Padding = (low, 8 * size - low - precision) } }
            : type;
    }

    /// <summary>A float may have any layout. Those of IEEE 754 and x87 are read; bfloat16, for one, is not.</summary>
    private static Hdf5Type ReadFloat(Hdf5Cursor message, int size, int bits)
    {
        int offset = message.Short(), exponentAt = message.Skip(2).Byte(), exponentBits = message.Byte();
        int mantissaAt = message.Byte();
        int mantissaBits = message.Byte();
        long bias = message.Word();
        bool isUsual = (size, exponentBits, mantissaBits) is (2, 5, 10) or (4, 8, 23) or (8, 11, 52) or (12 or 16, 15, 64)
            && (offset, mantissaAt, exponentAt, bits & VaxBit) == (0, 0, mantissaBits, 0)
            && bias == (1 << (exponentBits - 1)) - 1;
        return Of(size > sizeof(double) ? NumberKind.Extended : NumberKind.Float, "float", size, bits, isUsual);
    }

    private static Hdf5Type Of(NumberKind kind, string family, int size, int bits, bool isUsual) =>
        isUsual && new StoredType(kind, size, (bits & BigEndianBit) != 0) is { IsSupported: true } number
            ? new($"{family}{8 * size}", size) { Number = number }
            : new($"nonstandard {family}{8L * size}", size);
}
