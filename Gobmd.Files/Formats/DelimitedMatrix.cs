using System.Text.RegularExpressions;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats;

/// <summary>
/// A matrix as rows of delimited numbers, under any titles and headers. Once the numbers start, every row must be one.
/// </summary>
internal sealed partial class DelimitedMatrix
{
    private readonly NumberBuffer numbers = new();
    private readonly CellReader cellReader = new();
    private readonly List<TextRow> rows;
    private bool hasRowLabels, isOneColumn;

    private DelimitedMatrix(List<TextRow> rows) => this.rows = rows;

    public static Variable Read(List<TextRow> rows) => new(InputFile.Unnamed, new DelimitedMatrix(rows).ReadAll());

    private static bool IsNumber(string cell) => NumberText.TryParse(cell.Replace(',', '.'), out _, out _);

    /// <summary>pandas heads unnamed columns 0, 1, 2, …</summary>
    private static bool CountsColumns(IEnumerable<string> cells) => cells.Select((cell, j) => cell == $"{j}").All(same => same);

    [GeneratedRegex("^[-+]?[0-9]+(,[0-9]+)?([eE][-+]?[0-9]+)?$")]
    private static partial Regex DecimalCommaPattern();

    [GeneratedRegex(",0[0-9]")]
    private static partial Regex LeadingZeroPattern();

    private Values ReadAll()
    {
        int first = FindFirstData();
        isOneColumn = IsOneColumn(first);
        int width = 0, indent = 0;
        for (int i = first; i < rows.Count; i++)
        {
            (List<string> cells, int skipped) = Cells(rows[i]);
            for (int j = 0; j < cells.Count; j++)
                cellReader.Add(numbers, cells[j], rows[i].Line, skipped + j + 1);
            if (i == first)
                (width, indent) = (cells.Count, skipped);
            if (cells.Count != width || skipped != indent)
            {
                throw new BadInputException($"Line {rows[i].Line} has {cells.Count} numbers from column {skipped + 1} on, "
                    + $"but line {rows[first].Line} has {width} from column {indent + 1} on.");
            }
        }
        if (first > 0)
            RequireHeadedColumns(rows[first - 1], rows[first], indent + width);
        return numbers.ToValues([rows.Count - first, width]);
    }

    /// <summary>Empty cells at the end of a row are padding, unless the header has a name for them.</summary>
    private static void RequireHeadedColumns(TextRow header, TextRow data, int columns)
    {
        char delimiter = TextRow.Delimiters.FirstOrDefault(data.Text.Contains, ' ');
        List<string> names = header.Split(delimiter);
        if (data.Split(delimiter).Count > columns && names.Count > columns && names[columns].Length > 0)
            throw new BadInputException($"Column {columns + 1}, '{NumberText.Excerpt(names[columns])}', is empty.");
    }

    private int FindFirstData()
    {
        for (int i = 0; i < rows.Count; i++)
        {
            (List<string> cells, int skipped) = Cells(rows[i]);
            int numeric = cells.Count(IsNumber);
            bool isNumberedHeader = (cells.Count > 2 || skipped == 1) && CountsColumns(cells) && i + 1 < rows.Count
                && (Cells(rows[i + 1]).Skipped < skipped || rows[i + 1].Text.AsSpan().ContainsAny('.', '-'));
            // A row of numbers with a slip in it is data, and will be refused; taken for a header, it would vanish.
            bool isSlip = 2 * numeric >= cells.Count && i + 1 < rows.Count && Cells(rows[i + 1]).Cells.Count == cells.Count;
            if (((numeric == cells.Count || isSlip) && numeric > 0 && !isNumberedHeader)
                || cells is ["n/a" or "N/A" or ['#', ..]])
            {
                return i;
            }
            // pandas and R leave the corner above their row labels empty.
            hasRowLabels = false; // The next row is split with its first cell in place.
            hasRowLabels =
                skipped == 1 && i + 1 < rows.Count && Cells(rows[i + 1]) is (var next, 0) && next.Count == cells.Count + 1;
        }
        throw new BadInputException(rows.Count == 0 ? "The file is empty, but for blank lines or comments."
            : $"Its format is unknown: no line is a row of numbers. The last is '{NumberText.Excerpt(rows[^1].Text)}'.");
    }

    /// <summary>1,5 is one number or two. Settles it where the file can, and refuses where it cannot.</summary>
    private bool IsOneColumn(int first)
    {
        List<TextRow> data = rows[first..];
        if (hasRowLabels || !data.TrueForAll(row => DecimalCommaPattern().IsMatch(row.Text)))
            return false;
        if (data.Exists(row => !row.Text.Contains(',') || LeadingZeroPattern().IsMatch(row.Text)))
            return true;
        if (first > 0 && rows[first - 1].Split(',').Count == 2)
            return false;
        throw new BadInputException(
            $"Line {data[0].Line} is ambiguous, like all that follow: '{NumberText.Excerpt(data[0].Text)}' is one number "
            + "with a decimal comma, or two numbers. Use decimal points for the first, or semicolons for the second.");
    }

    /// <summary>
    /// The cells under the delimiter that makes the most sense of the row, and how many before them are empty or labels.
    /// </summary>
    private (List<string> Cells, int Skipped) Cells(TextRow row)
    {
        (List<string> Cells, int Skipped) best = ([row.Text.Trim('"')], 0);
        int mostNumbers = -1;
        foreach (char delimiter in isOneColumn ? "" : TextRow.Delimiters)
        {
            if (!row.Text.Contains(delimiter))
                continue;
            List<string> cells = row.Split(delimiter);
            int skipped = hasRowLabels ? 1 : Math.Max(0, cells.FindIndex(cell => cell.Length > 0));
            cells = [.. cells.Take(cells.FindLastIndex(cell => cell.Length > 0) + 1).Skip(skipped)];
            int numeric = cells.Count(IsNumber);
            if (numeric == cells.Count && numeric > 0)
                return (cells, skipped);
            // An empty cell between tabs is a missing number, not a wider gap.
            if (delimiter == '\t' && numeric == cells.Count(cell => cell.Length > 0))
                return (cells, skipped);
            if (mostNumbers < 0 || (numeric > mostNumbers && delimiter != ' '))
                (best, mostNumbers) = ((cells, skipped), numeric);
        }
        return best;
    }
}
