using System.Globalization;
using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Octave;

/// <summary>
/// What Octave's <c>save</c> writes by default: "# key: value" lines, and then the numbers, for each variable.
/// </summary>
internal sealed class OctaveText
{
    private readonly TextReader reader;
    private readonly Stream store;
    private string? line;
    private long lineNumber;

    private OctaveText(TextReader reader, Stream store)
    {
        this.reader = reader;
        this.store = store;
    }

    public static bool Recognises(string head) =>
        head.StartsWith("# Created by Octave", StringComparison.Ordinal)
        || (head.Contains("# name: ", StringComparison.Ordinal) && head.Contains("\n# type: ", StringComparison.Ordinal));

    /// <summary>The numbers and the list of values each go to scratch room, so a long stack need not fit in memory.</summary>
    public static List<Variable> Read(Stream utf8, Func<Stream> createRoom)
    {
        // Octave counts a string's length in bytes, and Latin-1 makes each byte one character.
        using var text = new StreamReader(
            utf8, Encoding.Latin1, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
        Stream store = createRoom();
        Stream index = createRoom();
        var parser = new OctaveText(text, store);
        do
        {
            parser.Advance();
        }
        while (parser.line is not null && !parser.AtName);

        using var writer = new BinaryWriter(index, Encoding.UTF8, leaveOpen: true);
        while (parser.line is not null)
            parser.ReadItem().Save(writer);
        var items = new BinaryReader(index);
        return new OctaveTree(position => OctaveTextItem.Load(items, position, store), index.Length).List(0);
    }

    private bool AtName => KeyOf(line) == "name";

    private static string? KeyOf(string? text) =>
        text is ['#' or '%', ..] && text.IndexOf(':') is > 0 and int colon ? text[1..colon].Trim() : null;

    private static string FromLatin1(string bytes) => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes));

    private void Advance()
    {
        line = reader.ReadLine();
        lineNumber++;
    }

    private OctaveTextItem ReadItem()
    {
        var item = new OctaveTextItem(FromLatin1(line![(line!.IndexOf(':') + 1)..].Trim()), store.Position);
        for (Advance(); line is not null && !AtName; Advance())
        {
            if (KeyOf(line) is string key)
                ReadKeyword(item, key, line[(line.IndexOf(':') + 1)..].Trim());
            else if (item.IsNumeric && line is not ['#' or '%', ..])
                StoreNumbers(item);
        }
        item.LastLine = lineNumber - 1;
        return item;
    }

    private void ReadKeyword(OctaveTextItem item, string key, string value)
    {
        switch (key)
        {
            case "type":
                item.Type = value.StartsWith("global ", StringComparison.Ordinal) ? value["global ".Length..] : value;
                break;
            case "rows" or "columns" when item.Shape.Length < 2:
                item.Shape = [.. item.Shape, Size(value)];
                break;
            case "ndims":
                Advance();
                string[] sizes = (line ?? "").Split((char[]?)null, Limits.Axes + 1, StringSplitOptions.RemoveEmptyEntries);
                item.Shape = Array.ConvertAll(sizes, Size);
                item.IsColumnMajor = true;
                if (sizes.Length != Size(value) || sizes.Length > Limits.Axes)
                {
                    throw new BadInputException(
                        $"Line {lineNumber} must give the {value} sizes of {item.Name}, at most {Limits.Axes}.");
                }

                if (item.IsString)
                    StoreString(item, Limits.Count(item.Shape));
                break;
            case "elements" when item.IsString:
                item.Shape = [Size(value), 0];
                break;
            case "length" when item.IsString:
                item.Shape = [item.Shape is [int rows, _] ? rows : 1, Size(value)];
                StoreString(item, item.Shape[1]);
                break;
            case "length" or "nnz":
                item.Length = Size(value);
                break;
        }
    }

    /// <summary>A string may hold line breaks, and lines that look like keywords.</summary>
    private void StoreString(OctaveTextItem item, double length)
    {
        Advance();
        for (string text = line ?? ""; line is not null; text = "\n" + line)
        {
            foreach (char code in text.AsSpan(0, (int)Math.Min(length, text.Length)))
                Store(item, code);
            if ((length -= text.Length) <= 0)
                return;
            Advance();
        }
    }

    private int Size(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int size)
        ? size
        : throw new BadInputException($"Line {lineNumber} gives '{UserText.Excerpt(text)}' where a size is expected.");

    /// <summary>A complex number is (re,im), so its parts are just two numbers in a row.</summary>
    private void StoreNumbers(OctaveTextItem item)
    {
        foreach (Range range in line.AsSpan().SplitAny(" \t(,)"))
        {
            ReadOnlySpan<char> token = line.AsSpan(range);
            if (token.IsEmpty)
                continue;
            if (!NumberText.TryParse(token, out double value, out double? imaginary) || imaginary is not null)
            {
                throw new BadInputException(
                    $"Line {lineNumber}: {item.Name} holds '{UserText.Excerpt(token)}', which is not a number.");
            }

            Store(item, value);
        }
    }

    private void Store(OctaveTextItem item, double value)
    {
        Span<byte> bytes = stackalloc byte[sizeof(double)];
        BitConverter.TryWriteBytes(bytes, value);
        store.Write(bytes);
        item.Stored++;
    }
}
