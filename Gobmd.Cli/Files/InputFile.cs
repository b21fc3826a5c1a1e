using System.Text;
using Gobmd.Cli.Files.Arrays;
using Gobmd.Cli.Files.Formats;

namespace Gobmd.Cli.Files;

/// <summary>A set of variables: a whole binary file, a JSON object or a row of a table. Any thread may read it.</summary>
internal sealed record Record(string Place, Func<List<Variable>> Read);

/// <summary>An open file, or standard input, whose format is told by its content.</summary>
internal sealed class InputFile : IDisposable
{
    /// <summary>The name of the one array in a format that has no names.</summary>
    public const string Unnamed = "(unnamed)";

    private const int HeadBytes = 4096, SignatureBytes = 128;

    private readonly Stream stream;
    private readonly byte[] head;

    private InputFile(string name, Stream stream)
    {
        (Name, this.stream) = (name, stream);
        var buffer = new byte[HeadBytes];
        // A program that feeds one short JSON line and waits for the answer must get it.
        int length = stream.Read(buffer);
        if (length is > 0 and < SignatureBytes && buffer[0] != '{')
            length += stream.ReadAtLeast(buffer.AsSpan(length), SignatureBytes - length, throwOnEndOfStream: false);
        head = buffer[..length];
        IsJson = true;
    }

    public string Name { get; }

    public bool IsJson { get; }

    public static InputFile Open(string path, Terminal terminal)
    {
        if (path == "-")
            return new InputFile("standard input", terminal.OpenInput());
        if (Directory.Exists(path))
            throw new BadInputException($"{path}: It is a folder, not a file.");
        if (!File.Exists(path))
            throw new BadInputException($"{path}: There is no such file.");
        return new InputFile(path, new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete));
    }

    public static bool IsBadInput(Exception fault) => fault is BadInputException or ArgumentException or NotSupportedException;

    /// <summary>Runs a step, and puts the place before any complaint about the input.</summary>
    public static T At<T>(string place, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception fault) when (IsBadInput(fault))
        {
            throw new BadInputException($"{place}: {fault.Message}", fault);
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

    public void Dispose() => stream.Dispose();

    private IEnumerable<Record> ReadRecords()
    {
        if (head.Length == 0)
            throw new BadInputException("The file is empty.");
        Stream text = new ReplayStream(head, stream);
        if (head is [0xFF, 0xFE, ..])
            text = Encoding.CreateTranscodingStream(text, Encoding.Unicode, Encoding.UTF8);
        foreach ((byte[] record, long line) in new JsonRecords(text).Read())
            yield return new Record($"{Name}, line {line}", () => JsonVariables.Read(record, line));
    }
}
