using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;

namespace Gobmd.Files.Formats.Octave;

/// <summary>What the keywords of Octave's text format say of one value, and where its numbers have been put.</summary>
internal sealed class OctaveTextItem(string name, long start)
{
    public string Name => name;

    public string Type { get; set; } = "unknown";

    public int[] Shape { get; set; } = [];

    public bool IsColumnMajor { get; set; }

    /// <summary>The fields of a struct, or the entries of a sparse matrix.</summary>
    public int Length { get; set; }

    public long Stored { get; set; }

    public long LastLine { get; set; }

    public bool IsString => Is("string");

    public bool IsNumeric =>
        (Is("matrix") || Is("scalar") || Is("range") || Type == "bool") && !Is("struct") && !Is("permutation");

    private double Members =>
        Type == "cell" ? Limits.Count(Shape) : Type == "lazy_index" ? 1 : IsNumeric || IsString ? 0 : Length;

    /// <summary>The entry for an item that <see cref="Save"/> wrote.</summary>
    public static OctaveEntry Load(BinaryReader index, long position, Stream store)
    {
        index.BaseStream.Position = position;
        var item = new OctaveTextItem(index.ReadString(), index.ReadInt64())
        {
            Type = index.ReadString(),
            Shape = [.. Enumerable.Range(0, index.ReadByte()).Select(_ => index.ReadInt32())],
            IsColumnMajor = index.ReadBoolean(),
            Length = index.ReadInt32(),
            Stored = index.ReadInt64(),
            LastLine = index.ReadInt64(),
        };
        return new OctaveEntry(item.Name, item.Type, item.Shape, item.Members, index.BaseStream.Position,
            item.IsString ? path => item.Text(path, store) : item.IsNumeric ? path => item.Numbers(path, store) : null);
    }

    public void Save(BinaryWriter index)
    {
        index.Write(name);
        index.Write(start);
        index.Write(Type);
        index.Write((byte)Shape.Length);
        Array.ForEach(Shape, index.Write);
        index.Write(IsColumnMajor);
        index.Write(Length);
        index.Write(Stored);
        index.Write(LastLine);
    }

    private bool Is(string word) => Type.Contains(word, StringComparison.Ordinal);

    private Variable Text(string path, Stream store)
    {
        var codes = new Variable(path, Shape, "string") { IsColumnMajor = IsColumnMajor, Open = () => new(Column(store, 0, 1)) };
        return Stored == codes.Count ? CharArray.Of(codes, () => true) : new Variable(path, Shape, "string");
    }

    private Variable Numbers(string path, Stream store)
    {
        bool isComplex = Is("complex"), isSparse = Is("sparse"), isDiagonal = Is("diagonal") && Shape.Length == 2;
        int width = (isComplex ? 2 : 1) + (isSparse ? 2 : 0);
        double entries = Is("range") ? 3 : isSparse ? Length : isDiagonal ? Shape.Min() : Limits.Count(Shape);
        if (Stored < entries * width || (Stored > entries * width && !Is("range")))
        {
            throw new BadInputException($"The file {(Stored < entries * width ? "ends early or " : "")}is damaged: "
                + $"{path} claims {entries * width:N0} numbers and has {Stored:N0}, up to line {LastLine}.");
        }
        NumberSource first = Column(store, 0, width);
        if (Is("range"))
            return OctaveRange.Of(path, Sparse.At(first, 0), Sparse.At(first, 1), Sparse.At(first, 2));
        var values = new Parts(Column(store, isSparse ? 2 : 0, width), isComplex ? Column(store, width - 1, width) : null);
        return new Variable(path, Shape, Type.Replace("complex ", "", StringComparison.Ordinal))
        {
            IsComplex = isComplex,
            IsColumnMajor = IsColumnMajor || isSparse || isDiagonal,
            Open = () => isSparse ? Fill() : isDiagonal ? Dense().FromDiagonal(values) : values,
        };

        Sparse Dense() => new(path, Shape, isComplex, Stored * sizeof(double));

        Parts Fill()
        {
            Sparse dense = Dense();
            NumberSource second = Column(store, 1, width);
            for (long i = 0; i < entries; i++)
                dense.Add(Sparse.At(first, i) - 1, Sparse.At(second, i) - 1, values, i);
            return dense.Parts;
        }
    }

    private NumberSource Column(Stream store, int index, int width) =>
        StoredType.NativeDouble.In(store, start + index * sizeof(double), width * sizeof(double));
}
