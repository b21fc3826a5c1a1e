using System.Text;

namespace Gobmd.Files.Formats.Tables;

/// <summary>One line of delimited text.</summary>
internal readonly record struct TextRow(string Text, long Line)
{
    /// <summary>In order of precedence. A comma yields to the first two, beside which it is a decimal mark.</summary>
    public const string Delimiters = ";\t, ";

    private const int MostLinesInACell = 1000;

    /// <summary>The lines that hold anything but delimiters and comments. A quoted cell may run over several.</summary>
    public static IEnumerable<TextRow> Read(Stream utf8)
    {
        using var reader = new StreamReader(
            utf8, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
        long number = 0;
        for (string? line; (line = reader.ReadLine()) is not null;)
        {
            long first = ++number;
            line = line.Replace('\u00A0', ' ').Trim('\uFEFF', '\u001A', ' ');
            for (bool isOpen = OpensQuote(line); isOpen;)
            {
                string next = (++number - first < MostLinesInACell ? reader.ReadLine() : null)
                    ?? throw new BadInputException($"The quote in line {first} is never closed.");
                line = $"{line}\n{next}";
                isOpen = next.AsSpan().Count('"') % 2 == 0;
            }
            if (HasData(line))
                yield return new TextRow(line, first);
        }
    }

    public static bool HasData(string line) => line.AsSpan().Trim(Delimiters + '"').Length > 0 && !IsComment(line);

    /// <summary>The trimmed cells, with quotes removed. Runs of blanks count once when a blank is the delimiter.</summary>
    public List<string> Split(char delimiter)
    {
        if (delimiter == ' ')
            return SplitAtBlanks();
        List<string> cells = [];
        bool quoted = false;
        for (int i = 0, start = 0; i <= Text.Length; i++)
        {
            if (i < Text.Length && (Text[i] != delimiter || quoted))
            {
                quoted ^= Text[i] == '"';
                continue;
            }
            cells.Add(Unquote(Text[start..i].Trim()));
            start = i + 1;
        }
        return cells;
    }

    /// <summary>Spreadsheets write errors such as #N/A, which are bad data and not comments.</summary>
    private static bool IsComment(string line) => line is ['#' or '%', ..]
        && !(line is ['#', >= 'A' and <= 'Z', ..] && line.Split([.. Delimiters], 2)[0] is "#N/A" or "#NV" or [.., '!' or '?']);

    /// <summary>Only a quote at the start of a cell opens one; any other is an inch mark or the like.</summary>
    private static bool OpensQuote(string line)
    {
        if (line.AsSpan().Count('"') % 2 == 0 || IsComment(line))
            return false;
        int at = line.IndexOf('"');
        return at == 0 || line[at - 1] is ';' or '\t' or ',';
    }

    private static string Unquote(string cell) =>
        cell is ['"', .. string inner, '"'] ? inner.Replace("\"\"", "\"", StringComparison.Ordinal).Trim() : cell;

    private List<string> SplitAtBlanks()
    {
        string[] words = Text.TrimEnd(';').Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        List<string> cells = [];
        for (int i = 0; i < words.Length; i++)
        {
            // MATLAB displays a complex number as 1 + 2i.
            if (words[i] is "+" or "-" && cells.Count > 0 && i + 1 < words.Length)
                cells[^1] += words[i] + words[++i];
            else
                cells.Add(Unquote(words[i]));
        }
        return cells;
    }
}
