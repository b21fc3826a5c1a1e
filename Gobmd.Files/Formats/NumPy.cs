using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats;

/// <summary>NumPy's .npy (versions 1 to 3) and .npz. An array of objects is a pickle, and is never read.</summary>
internal static partial class NumPy
{
    private const int LongestHeader = 1 << 16;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static List<Variable> ReadArray(Stream file)
    {
        file.Position = 0;
        return [Describe(Variable.Unnamed, file, file.Length, () => file)];
    }

    public static List<Variable> ReadArchive(ZipArchive archive, Scratch scratch)
    {
        List<Variable> variables = [];
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            if (!entry.Name.EndsWith(".npy", StringComparison.OrdinalIgnoreCase))
                continue;
            string name = entry.FullName[..^".npy".Length];
            using Stream content = entry.Open();
            variables.Add(Describe(name, content, entry.Length, () => Zip.Extract(entry, name, scratch)));
        }
        return variables.Count > 0 || archive.Entries.Count == 0
            ? variables
            : throw new BadInputException(
                "It is a zip archive with no .npy inside. Save a workbook as .xlsx or CSV, and tensors with numpy.savez.");
    }

    private static Variable Describe(string name, Stream content, long length, Func<Stream> open)
    {
        (string header, int start) = ReadHeader(name, content);
        Match order = OrderPattern().Match(header), descr = TypePattern().Match(header);
        int[] shape = ReadShape(name, header);
        if (!order.Success || !header.Contains("descr", StringComparison.Ordinal))
            throw new BadInputException($"The file is damaged: the header of {name} lacks descr or fortran_order.");
        char code = descr.Success ? descr.Groups[2].Value[0] : 'V';
        int size = int.TryParse(descr.Groups[3].ValueSpan, CultureInfo.InvariantCulture, out int bytes) ? bytes : 0;
        int partSize = code == 'c' ? size / 2 : size;
        bool isBigEndian = descr.Groups[1].Value == ">";
        (NumberKind kind, string? family) = code switch
        {
            'f' or 'c' => (partSize > sizeof(double) ? NumberKind.Extended : NumberKind.Float, "float"),
            'i' => (NumberKind.Signed, "int"),
            'u' or 'b' => (NumberKind.Unsigned, "uint"),
            _ => (NumberKind.Float, null),
        };
        var type = new StoredType(kind, partSize, isBigEndian);
        if (code == 'O')
        {
            return new Variable(name, shape, "object")
            {
                Defect = $"{name} holds pickled objects, which are never loaded. Save numbers, or text with astype(str).",
            };
        }

        if (code is 'U' or 'S' && size is > 0 and <= Limits.LabelLength && Limits.Count(shape) <= int.MaxValue)
        {
            Encoding encoding = code == 'U' ? new UTF32Encoding(isBigEndian, byteOrderMark: false) : Encoding.UTF8;
            int count = (int)Limits.Count(shape);
            int width = code == 'U' ? 4 * size : size;
            Limits.RequireBytes(name, (double)count * width, length - start);
            var strings = new Strings(count, () => ReadStrings(open(), start, count, width, encoding));
            // With two long axes, the order of the strings would depend on how they are stored.
            return shape.Count(axis => axis > 1) > 1
                ? new Variable(name, shape, "string")
                : new Variable(name, shape, "string") { Strings = strings, Text = count == 1 ? strings.Read().First() : null };
        }
        if (family is null || !type.IsSupported)
            return new Variable(name, shape, code is 'U' or 'S' ? "string" : descr.Success ? $"{code}{size}" : "record");

        Limits.RequireBytes(name, Limits.Count(shape) * size, length - start);
        return new Variable(name, shape, code == 'b' ? "bool" : $"{family}{8 * partSize}")
        {
            IsComplex = code == 'c',
            IsColumnMajor = order.Groups[1].Value == "True",
            Open = () => type.Interleaved(open(), start, code == 'c'),
        };
    }

    private static (string Header, int DataStart) ReadHeader(string name, Stream content)
    {
        var prefix = new byte[12];
        content.ReadExactly(prefix, 0, 10);
        if (!prefix.AsSpan().StartsWith(Magic) || prefix[6] is < 1 or > 3)
            throw new BadInputException($"{name} is not in version 1, 2 or 3 of the .npy format.");
        int prefixBytes = prefix[6] == 1 ? 10 : 12;
        content.ReadExactly(prefix, 10, prefixBytes - 10);
        uint length = BinaryPrimitives.ReadUInt32LittleEndian(prefix.AsSpan(8));
        if (length > LongestHeader)
            throw new BadInputException($"The header of {name} claims {length:N0} bytes; the limit is {LongestHeader:N0}.");
        var header = new byte[length];
        content.ReadExactly(header);
        return (Encoding.Latin1.GetString(header), prefixBytes + header.Length);
    }

    private static int[] ReadShape(string name, string header)
    {
        Match match = ShapePattern().Match(header);
        string[] sizes = match.Groups[1].Value.Split(
            ',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        // Python 2 wrote long integers with an L.
        int[] shape = Array.ConvertAll(
            sizes, size => int.TryParse(size.TrimEnd('L'), CultureInfo.InvariantCulture, out int n) ? n : -1);
        return match.Success && shape.Length <= Limits.Axes && Array.TrueForAll(shape, size => size >= 0)
            ? shape
            : throw new BadInputException(
                $"The shape ({UserText.Excerpt(match.Groups[1].ValueSpan)}) of {name} is damaged or too large.");
    }

    private static IEnumerable<string> ReadStrings(Stream content, long start, int count, int width, Encoding encoding)
    {
        var bytes = new byte[width];
        for (long i = 0; i < count; i++)
        {
            content.Position = start + i * width;
            content.ReadExactly(bytes);
            yield return encoding.GetString(bytes).TrimEnd('\0');
        }
    }

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)([A-Za-z])([0-9]*)""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderPattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\(([^()]*)\)""")]
    private static partial Regex ShapePattern();
}
