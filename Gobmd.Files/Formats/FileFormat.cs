using System.Text;
using Gobmd.Files.Formats.Matlab;
using Gobmd.Files.Formats.Octave;

namespace Gobmd.Files.Formats;

internal enum FileFormat
{
    Json,
    DelimitedText,
    OctaveText,
    Mat4,
    Mat5,
    Mat73,
    Hdf5,
    Npy,
    Npz,
    OctaveBinary,
    Workbook,
}

/// <summary>Tells a file's format from its first bytes.</summary>
internal static class Signature
{
    private static readonly string[] Titles =
    [
        "JSON", "delimited text", "Octave text", "MAT v4", "MAT v5 to v7", "MAT v7.3", "HDF5", "NumPy .npy", "NumPy .npz",
        "Octave binary", "Excel .xlsx",
    ];

    public static string Title(this FileFormat format) => Titles[(int)format];

    /// <summary>Null for binary data of no known kind. A workbook looks like an .npz until its archive is opened.</summary>
    public static FileFormat? Identify(ReadOnlySpan<byte> head) => head switch
    {
        [] => throw new BadInputException("The file is empty."),
        [(byte)'{', ..] => FileFormat.Json,
        [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] => FileFormat.Npz,
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => FileFormat.Hdf5,
        [0x80, >= 2 and <= 5, ..] =>
            throw new BadInputException("It is a Python pickle, which is never loaded. Use numpy.savez."),
        [0xD0, 0xCF, 0x11, 0xE0, ..] =>
            throw new BadInputException("It is an old or encrypted Excel workbook. Save it as .xlsx with no password."),
        _ when head.StartsWith(NumPy.Magic) => FileFormat.Npy,
        _ when head.StartsWith(OctaveBinary.Magic) => FileFormat.OctaveBinary,
        _ when Mat4.Recognises(head) => FileFormat.Mat4,
        _ when Mat5.Version(head) is 1 or 2 => Mat5.Version(head) == 1 ? FileFormat.Mat5 : FileFormat.Mat73,
        _ when head.Length < Mat5.HeaderBytes && head.StartsWith("MATLAB "u8) && head.IndexOf("MAT-file"u8) > 0 =>
            throw new BadInputException("The file ends early, inside its MAT header."),
        _ => IdentifyText(TextOf(head)),
    };

    public static string TextOf(ReadOnlySpan<byte> head) =>
        (WideEncoding(head) ?? Encoding.UTF8).GetString(head).TrimStart('\uFEFF').TrimStart();

    /// <summary>UTF-16 or UTF-32, by the byte-order mark or by the zeros in ASCII characters; null for UTF-8.</summary>
    public static Encoding? WideEncoding(ReadOnlySpan<byte> head) => head switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => null,
    };

    private static FileFormat? IdentifyText(string head)
    {
        if (head.Contains('\0'))
            return null;
        if (head is ['{' or '[', ..])
            return FileFormat.Json;
        if (OctaveText.Recognises(head))
            return FileFormat.OctaveText;
        // JSON that starts with a comment or a damaged line.
        return head.Contains("\n{", StringComparison.Ordinal) || head.Contains("\":[", StringComparison.Ordinal)
            ? FileFormat.Json
            : FileFormat.DelimitedText;
    }
}
