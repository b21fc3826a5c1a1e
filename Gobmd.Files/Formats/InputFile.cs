using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats;

/// <summary>A set of variables: a whole binary file, a JSON object or a row of a table. Any thread may read it.</summary>
internal sealed record Record(string Place, Func<List<Variable>> Read);

/// <summary>An open file, or standard input, whose format is told by its content.</summary>
internal sealed class InputFile : IDisposable
{
    /// <summary>The name of the one array in a format that has no names.</summary>
    public const string Unnamed = "(unnamed)";

    private const int HeadBytes = 4096, SignatureBytes = 128;

    private readonly Scratch scratch = new();
    private readonly Stream stream;
    private readonly byte[] head;

    private InputFile(string name, Stream stream)
    {
        (Name, this.stream) = (name, scratch.Own(stream));
        var buffer = new byte[HeadBytes];
        // A program that feeds one short JSON line and waits for the answer must get it.
        int length = stream.Read(buffer);
        if (length is > 0 and < SignatureBytes && buffer[0] != '{')
            length += stream.ReadAtLeast(buffer.AsSpan(length), SignatureBytes - length, throwOnEndOfStream: false);
        head = buffer[..length];
    }

    public string Name { get; }

    /// <summary>Known once the records are being read.</summary>
    public FileFormat Format { get; private set; }

    public static InputFile Open(string path, Func<Stream>? standardInput)
    {
        if (path == "-" && standardInput is not null)
            return new InputFile("standard input", standardInput());
        if (Directory.Exists(path))
            throw new BadInputException($"{path}: It is a folder, not a file.");
        if (!File.Exists(path))
            throw new BadInputException($"{path}: There is no such file.");
        return new InputFile(path, new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
    }

    /// <summary>Runs a step, and puts the place before any complaint about the input.</summary>
    public static T At<T>(string place, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception fault) when (BadInputException.Covers(fault))
        {
            throw new BadInputException($"{place}: {fault.Message}", fault);
        }
        catch (EndOfStreamException fault)
        {
            throw new BadInputException($"{place}: The file ends early.", fault);
        }
        catch (InvalidDataException fault)
        {
            throw new BadInputException($"{place}: The compressed data is damaged or ends early. {fault.Message}", fault);
        }
        catch (IOException fault)
        {
            throw new BadInputException($"{place}: It is damaged or cannot be read. {fault.Message}", fault);
        }
    }

    public static IEnumerable<T> EachAt<T>(string place, IEnumerable<T> items)
    {
        using IEnumerator<T> each = items.GetEnumerator();
        while (At(place, each.MoveNext))
            yield return each.Current;
    }

    public IEnumerable<Record> Records() => EachAt(Name, ReadRecords());

    /// <summary>The variables of a file that has one record.</summary>
    public List<Variable> Variables() => Records().Take(2).ToList() is [Record only]
        ? At(only.Place, only.Read)
        : throw new BadInputException($"{Name}: It must hold one set of arrays, not a list of problems.");

    public void Dispose() => scratch.Dispose();

    private IEnumerable<Record> ReadRecords()
    {
        Format = Signature.Identify(head);
        IEnumerable<Record> records =
            Format == FileFormat.Json ? JsonObjects() : Format == FileFormat.DelimitedText ? Rows() : Whole();
        foreach (Record record in records)
            yield return record;
    }

    private IEnumerable<Record> JsonObjects()
    {
        foreach (JsonRecord record in new JsonRecords(Utf8()).Read())
            yield return new Record($"{Name}, {record.Place}", () => JsonVariables.Read(record.Text, record.Line));
    }

    private IEnumerable<Record> Rows()
    {
        List<TextRow> rows = [];
        ProblemTable? table = null;
        foreach (TextRow row in TextRow.Read(Utf8()))
        {
            if (table is not null)
                yield return new Record($"{Name}, line {row.Line}", () => table.Read(row));
            else if ((table = ProblemTable.HeadedBy(row)) is null)
                rows.Add(row);
        }
        if (table is null)
            yield return new Record(Name, () => [DelimitedMatrix.Read(rows)]);
    }

    private Record[] Whole()
    {
        List<Variable> variables = Format switch
        {
            FileFormat.OctaveText => OctaveText.Read(Utf8(), scratch.Create(stream.CanSeek ? stream.Length : long.MaxValue)),
            FileFormat.Mat4 => Mat4.Read(Seekable()),
            FileFormat.Mat5 => Mat5.Read(Seekable(), head, scratch),
            FileFormat.Npy => NumPy.ReadArray(Seekable()),
            FileFormat.Npz => NumPy.ReadArchive(Seekable(), scratch),
            _ => Hdf5.Read(Seekable(), scratch, isMatlab: Format == FileFormat.Mat73),
        };
        return [new Record(Name, () => variables)];
    }

    /// <summary>The text as UTF-8, after any byte-order mark.</summary>
    private Stream Utf8()
    {
        Encoding? wide = Signature.WideEncoding(head);
        ReadOnlySpan<byte> mark = (wide ?? Encoding.UTF8).Preamble;
        var text = new ReplayStream(head.AsMemory(head.AsSpan().StartsWith(mark) ? mark.Length : 0), stream);
        return wide is null ? text : Encoding.CreateTranscodingStream(text, wide, Encoding.UTF8);
    }

    private Stream Seekable()
    {
        if (stream.CanSeek)
            return stream;
        Stream copy = scratch.Create();
        copy.Write(head);
        stream.CopyTo(copy);
        return copy;
    }
}
