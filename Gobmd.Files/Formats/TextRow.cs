using System.Text;

namespace Gobmd.Files.Formats;

/// <summary>One line of delimited text.</summary>
internal readonly record struct TextRow(string Text, long Line)
{
    /// <summary>In order of precedence. A comma yields to the first two, beside which it is a decimal mark.</summary>
    public const string Delimiters = ";\t, ";

    /// <summary>The lines that hold anything but delimiters and comments.</summary>
    public static IEnumerable<TextRow> Read(Stream utf8)
    {
        using var reader = new StreamReader(
            utf8, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
        long number = 0;
        for (string? line; (line = reader.ReadLine()) is not null;)
        {
            number++;
            line = line.Replace('\u00A0', ' ').Trim('\uFEFF', '\u001A', ' ');
            // Spreadsheets write errors such as #N/A, which are bad data and not comments.
            bool isComment = line is ['#' or '%', ..] && !IsSpreadsheetError(line);
            if (!isComment && HasData(line))
                yield return new TextRow(line, number);
        }
    }

    public static bool HasData(string line) => line.AsSpan().Trim(Delimiters + '"').Length > 0;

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

    private static bool IsSpreadsheetError(string line) =>
        line is ['#', >= 'A' and <= 'Z', ..]
            && line.Split(Delimiters.ToCharArray(), 2)[0] is "#N/A" or "#NV" or [.., '!' or '?'];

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
