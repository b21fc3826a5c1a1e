using System.IO.Compression;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Matlab;

/// <summary>Level 5 MAT-files (-v6 and -v7). Each variable is an array, which may be compressed.</summary>
internal sealed class Mat5
{
    public const int HeaderBytes = 128;
    public const int CellClass = 1, CharClass = 4, DoubleClass = 6;
    public const int ComplexFlag = 0x800;

    private const int PreviewBytes = 4096;

    private readonly Stream file;
    private readonly Scratch scratch;
    private readonly bool isBigEndian;

    private Mat5(Stream file, Scratch scratch, bool isBigEndian)
    {
        this.file = file;
        this.scratch = scratch;
        this.isBigEndian = isBigEndian;
    }

    /// <summary>1 for Level 5, 2 for v7.3, and 0 for anything else.</summary>
    public static int Version(ReadOnlySpan<byte> head) => head.Length < HeaderBytes ? 0 : head[124..HeaderBytes] switch
    {
        [0, byte version, (byte)'I', (byte)'M'] => version,
        [byte version, 0, (byte)'M', (byte)'I'] => version,
        _ => 0,
    };

    public static List<Variable> Read(Stream file, ReadOnlySpan<byte> head, Scratch scratch) =>
        Paths.List(new Mat5(file, scratch, isBigEndian: head[126] == 'M').Variables());

    private IEnumerable<Item> Variables()
    {
        var elements = new Mat5Elements(file, HeaderBytes, file.Length, isBigEndian);
        while (elements.Remaining > 0)
        {
            string what = $"the variable at byte {elements.Position}";
            MatElement element = elements.Next(what);
            if (element.Type is not (MatType.Matrix or MatType.Compressed))
            {
                throw new BadInputException(
                    $"The file is damaged: {what} has the data type {(int)element.Type}, not that of an array.");
            }

            if (element.Length == 0)
                continue;
            Item item = element.Type == MatType.Compressed
                ? ReadCompressed(element, what)
                : Mat5Array.Describe(elements.Inside(element), _ => elements.Inside(element), element.Length, what);
            // The nameless one is MATLAB's own store for objects.
            if (item.Variable.Name.Length > 0)
                yield return item;
        }
    }

    /// <summary>Inflates just the array's header now, and the rest only if its content is wanted.</summary>
    private Item ReadCompressed(MatElement element, string what)
    {
        var preview = new byte[PreviewBytes];
        int length;
        using (ZLibStream inflater = Inflate(element))
            length = inflater.ReadAtLeast(preview, preview.Length, throwOnEndOfStream: false);
        var header = new Mat5Elements(new MemoryStream(preview), Mat5Elements.TagBytes, length, isBigEndian);
        if (length < Mat5Elements.TagBytes || header.Word(preview) != (uint)MatType.Matrix)
            throw new BadInputException($"The file is damaged: {what} does not hold an array.");
        long total = Mat5Elements.TagBytes + (long)header.Word(preview.AsSpan(4));
        return Mat5Array.Describe(header, Whole, element.Length, what);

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
}
