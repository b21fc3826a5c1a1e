using System.IO.Compression;
using System.Text;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Hdf5;
using Gobmd.Files.Formats.Hdf5Dialects;
using Gobmd.Files.Formats.Json;
using Gobmd.Files.Formats.Matlab;
using Gobmd.Files.Formats.Octave;
using Gobmd.Files.Formats.Streams;
using Gobmd.Files.Formats.Tables;

namespace Gobmd.Files.Formats;

/// <summary>An open file, or standard input, whose format is told by its content.</summary>
internal sealed class InputFile : IDisposable
{
    private const int HeadBytes = 4096, SignatureBytes = 128;

    private readonly Scratch scratch = new();
    private readonly TextOptions text;
    private readonly string? path;
    private Stream stream;
    private byte[] head;

    private InputFile(string? path, Stream stream, TextOptions? text)
    {
        this.path = path;
        this.stream = scratch.Own(stream);
        head = HeadOf(stream);
        this.text = text ?? new TextOptions();
    }

    public string Name => path ?? "standard input";

    public LinkOptions Links { get; set; } = new();

    /// <summary>Known once the records are being read.</summary>
    public FileFormat Format { get; private set; }

    public static InputFile Open(string path, Func<Stream>? standardInput, TextOptions? text = null)
    {
        if (path == "-" && standardInput is not null)
            return new InputFile(null, standardInput(), text);
        if (Directory.Exists(path))
            throw new BadInputException($"{path}: It is a folder, not a file.");
        if (!File.Exists(path))
            throw new BadInputException($"{path}: There is no such file.");
        return new InputFile(
            path, new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete), text);
    }

    public IEnumerable<Record> Records() => Faults.EachAt(Name, ReadRecords());

    /// <summary>The variables of a file that has one record.</summary>
    public List<Variable> Variables() => Records().Take(2).ToList() is [Record only]
        ? Faults.At(only.Place, only.Read)
        : throw new BadInputException($"{Name}: It must hold one set of arrays, not a list of problems.");

    public void Dispose() => scratch.Dispose();

    private static byte[] HeadOf(Stream stream)
    {
        var buffer = new byte[HeadBytes];
        // A program that feeds one short JSON line and waits for the answer must get it.
        int length = stream.Read(buffer);
        if (length is > 0 and < SignatureBytes && buffer[0] != '{')
            length += stream.ReadAtLeast(buffer.AsSpan(length), SignatureBytes - length, throwOnEndOfStream: false);
        return buffer[..length];
    }

    private IEnumerable<Record> ReadRecords()
    {
        if (head.AsSpan().StartsWith(Gzip.Magic))
            head = HeadOf(stream = Gzip.Unpack(Seekable(), scratch));
        IEnumerable<Record> records = (Format = Identify()) switch
        {
            FileFormat.Json => JsonObjects(),
            FileFormat.DelimitedText => TextRecords.Of(Name, [(null, TextRow.Read(Utf8()))], text),
            FileFormat.Npz => Archive(Zip.Open(Seekable())),
            FileFormat.OctaveText =>
                Whole(OctaveText.Read(Utf8(), () => scratch.Create(stream.CanSeek ? stream.Length : long.MaxValue))),
            FileFormat.OctaveBinary => Whole(OctaveBinary.Read(Seekable(), head)),
            FileFormat.Mat4 => Whole(Mat4.Read(Seekable())),
            FileFormat.Mat5 => Whole(Mat5.Read(Seekable(), head, scratch)),
            FileFormat.Npy => Whole(NumPy.ReadArray(Seekable())),
            _ => Whole(Hdf5Arrays.Read(Seekable(), path, scratch, Links, isMatlab: Format == FileFormat.Mat73)),
        };
        foreach (Record record in records)
            yield return record;
    }

    /// <summary>An HDF5 file may start with a user block, which can look like any text. Piped text is never waited for.</summary>
    private FileFormat Identify()
    {
        FileFormat? format = Signature.Identify(head);
        bool looksLikeText = format is FileFormat.Json or FileFormat.DelimitedText;
        if (format is null || (looksLikeText && stream.CanSeek))
        {
            long position = Seekable().Position;
            format = Hdf5File.FindSuperblock(stream) is null ? format : FileFormat.Hdf5;
            stream.Position = position;
        }
        if (format is FileFormat.Json or FileFormat.DelimitedText or FileFormat.OctaveText
            && Placeholder.Describe(Signature.TextOf(head)) is string what)
        {
            throw new BadInputException($"It is {what}");
        }
        return format ?? throw new BadInputException(
            "It is binary, but not a MAT-file, an Octave file, HDF5, .npy, .npz or .xlsx, or its start is damaged.");
    }

    private IEnumerable<Record> Archive(ZipArchive archive)
    {
        if (!Workbook.Recognises(archive))
            return Whole(NumPy.ReadArchive(archive, scratch));
        Format = FileFormat.Workbook;
        return TextRecords.Of(Name, Workbook.Sheets(stream, archive), text);
    }

    private IEnumerable<Record> JsonObjects()
    {
        foreach (JsonRecord record in new JsonRecords(Utf8()).Read())
            yield return new Record($"{Name}, {record.Place}", () => JsonVariables.Read(record.Text, record.Line));
    }

    private Record[] Whole(List<Variable> variables) => [new Record(Name, () => variables)];

    /// <summary>The text as UTF-8, after any byte-order mark.</summary>
    private Stream Utf8()
    {
        Encoding? wide = Signature.WideEncoding(head);
        ReadOnlySpan<byte> mark = (wide ?? Encoding.UTF8).Preamble;
        int start = head.AsSpan().StartsWith(mark) ? mark.Length : 0;
        var rest = new JoinedStream(new MemoryStream(head[start..]), stream);
        // Octave's strings are counted in bytes, so they must stay as they are.
        Encoding? other = wide ?? (start == 0 && Format != FileFormat.OctaveText ? text.CodePage() : null);
        return other is null ? rest : Encoding.CreateTranscodingStream(rest, other, Encoding.UTF8);
    }

    private Stream Seekable()
    {
        if (stream.CanSeek)
            return stream;
        Stream copy = scratch.Create();
        copy.Write(head);
        stream.CopyTo(copy);
        return stream = copy;
    }
}
