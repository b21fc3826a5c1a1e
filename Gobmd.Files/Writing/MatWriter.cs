using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Matlab;

namespace Gobmd.Files.Writing;

/// <summary>An uncompressed Level 5 MAT-file with the batch axis last. Labels become a cell array of strings.</summary>
internal static class MatWriter
{
    private const int TextBytes = 116, ArrayOverheadBytes = 64;

    /// <summary>MATLAB loads no variable of 2 GiB from this format.</summary>
    public static void RequireRoom(Column column, long count)
    {
        long each = column.IsText ? ArrayOverheadBytes + 2L * column.LongestText : (column.IsComplex ? 16L : 8L) * column.Width;
        if ((double)each * count > int.MaxValue - 2 * ArrayOverheadBytes)
        {
            throw new BadInputException(
                $"{column.Name} would pass the 2 GiB that a MAT-file allows a variable. Use .npz or .jsonl.");
        }
    }

    public static void Write(Stream stream, List<Column> columns)
    {
        using var writer = new BinaryWriter(stream, Encoding.ASCII, leaveOpen: true);
        writer.Write(Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file, written by gobmd".PadRight(TextBytes)));
        writer.Write(0L);
        writer.Write("\0\u0001IM"u8);
        foreach (Column column in columns)
        {
            int[] shape = [.. column.Shape.Length == 0 ? [1] : column.Shape, (int)column.Count];
            int flags = column.IsText ? Mat5.CellClass : Mat5.DoubleClass | (column.IsComplex ? Mat5.ComplexFlag : 0);
            WriteArray(writer, flags, shape is [_, _, 1] ? shape[..2] : shape, column.Name, () => WriteContent(writer, column));
        }
    }

    private static void WriteContent(BinaryWriter writer, Column column)
    {
        if (column.IsText)
        {
            foreach (Label label in column.Labels())
                WriteString(writer, label.Text);
            return;
        }
        WritePart(writer, column, values => values.Real);
        if (column.IsComplex)
            WritePart(writer, column, values => values.Imaginary!);
    }

    private static void WritePart(BinaryWriter writer, Column column, Func<Values, double[]> part) =>
        WriteElement(writer, MatType.Double, () =>
        {
            foreach (Values values in column.Numbers())
                Array.ForEach(new Values(values.Shape, part(values)).Transposed().Real, writer.Write);
        });

    /// <summary>Readers disagree on whether a surrogate pair counts once or twice, so such text is stored as UTF-32.</summary>
    private static void WriteString(BinaryWriter writer, string text)
    {
        bool isWide = text.Any(char.IsSurrogate);
        byte[] bytes = (isWide ? Encoding.UTF32 : Encoding.Unicode).GetBytes(text);
        // Built in memory, because seeking back in the file for each string would be slow.
        using var cell = new MemoryStream();
        using var inner = new BinaryWriter(cell);
        WriteArray(inner, Mat5.CharClass, [text.Length == 0 ? 0 : 1, bytes.Length / (isWide ? 4 : 2)], "",
            () => WriteElement(inner, isWide ? MatType.Utf32 : MatType.Utf16, () => inner.Write(bytes)));
        writer.Write(cell.GetBuffer(), 0, (int)cell.Length);
    }

    private static void WriteArray(BinaryWriter writer, int flags, int[] shape, string name, Action writeContent) =>
        WriteElement(writer, MatType.Matrix, () =>
        {
            WriteElement(writer, MatType.UInt32, () => writer.Write((long)flags));
            WriteElement(writer, MatType.Int32, () => Array.ForEach(shape, writer.Write));
            WriteElement(writer, MatType.Int8, () => writer.Write(Encoding.ASCII.GetBytes(name)));
            writeContent();
        });

    /// <summary>Writes the tag, the data and its padding, and then goes back to put the length in the tag.</summary>
    private static void WriteElement(BinaryWriter writer, MatType type, Action writeData)
    {
        Stream stream = writer.BaseStream;
        writer.Write((long)type);
        long start = stream.Position;
        writeData();
        long length = stream.Position - start;
        stream.Position = start - sizeof(uint);
        writer.Write((uint)length);
        stream.Position = start + length;
        writer.Write(new byte[-length & 7]);
    }
}
