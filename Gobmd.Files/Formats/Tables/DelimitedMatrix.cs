using System.Text.RegularExpressions;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>
/// A matrix as rows of delimited numbers, under any titles and headers. Once the numbers start, every row must be one.
/// </summary>
internal sealed partial class DelimitedMatrix
{
    private readonly NumberBuffer numbers = new();
    private readonly CellReader cellReader = new();
    private readonly List<TextRow> rows;
    private readonly TextOptions options;
    private int labelColumns;
    private bool isOneColumn;
    private string? caveat;
    private List<string>? columnNames;

    private DelimitedMatrix(List<TextRow> rows, TextOptions options)
    {
        this.rows = rows;
        this.options = options;
    }

    public static Variable Read(string name, List<TextRow> rows, TextOptions options)
    {
        var matrix = new DelimitedMatrix(rows, options);
        return new(name, matrix.ReadAll()) { Caveat = matrix.caveat, ColumnNames = matrix.columnNames };
    }

    public static bool HasNumbers(List<TextRow> rows) =>
        Enumerable.Range(0, rows.Count).Any(new DelimitedMatrix(rows, new TextOptions()).IsData);

    private static bool IsNumber(string cell) => NumberText.TryParse(cell.Replace(',', '.'), out _, out _);

    private static char DelimiterOf(TextRow row) => TextRow.Delimiters.FirstOrDefault(row.Text.Contains, ' ');

    [GeneratedRegex("^[-+]?[0-9]+(,[0-9]+)?([eE][-+]?[0-9]+)?$")]
    private static partial Regex DecimalCommaPattern();

    [GeneratedRegex(",0[0-9]")]
    private static partial Regex LeadingZeroPattern();

    private Values ReadAll()
    {
        int first = FindFirstData();
        isOneColumn = IsOneColumn(first);
        first = SkipNumberedLabels(first);
        int width = 0, indent = 0;
        for (int i = first; i < rows.Count; i++)
        {
            (List<string> cells, int skipped) = Cells(rows[i]);
            for (int j = 0; j < cells.Count; j++)
                cellReader.Add(numbers, cells[j], rows[i].Line, skipped + j + 1);
            if (i == first)
            {
                width = cells.Count;
                indent = skipped;
            }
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
        char delimiter = DelimiterOf(data);
        List<string> names = header.Split(delimiter);
        if (data.Split(delimiter).Count > columns && names.Count > columns && names[columns].Length > 0)
            throw new BadInputException($"Column {columns + 1}, '{UserText.Excerpt(names[columns])}', is empty.");
    }

    private int FindFirstData()
    {
        for (int i = 0; i < rows.Count; i++)
        {
            if (labelColumns > 0 && IsData(i))
                return i;
            labelColumns = 0; // Rows are split with their first cells in place.
            labelColumns = i + 1 < rows.Count ? LabelColumnsUnder(i) : 0;
            if (labelColumns > 0)
                continue;
            labelColumns = StartsNamedRows(i) ? 1 : 0;
            if (IsData(i))
                return i;
        }
        throw new BadInputException(rows.Count == 0 ? "The file is empty, but for blank lines or comments."
            : $"Its format is unknown: no line is a row of numbers. The last is '{UserText.Excerpt(rows[^1].Text)}'.");
    }

    private bool IsData(int row)
    {
        List<string> cells = Cells(rows[row]).Cells;
        int numeric = cells.Count(IsNumber);
        // A row of numbers with a slip in it is data, and will be refused; taken for a header, it would vanish.
        bool isSlip = 2 * numeric >= cells.Count && row + 1 < rows.Count && Cells(rows[row + 1]).Cells.Count == cells.Count;
        bool isNumbers = numeric > 0 && (numeric == cells.Count || isSlip);
        return isNumbers || cells is ["n/a" or "N/A" or ['#', ..]];
    }

    /// <summary>Above their row labels, pandas and R leave the corner empty or out, or put the name of the index there.</summary>
    private int LabelColumnsUnder(int row)
    {
        (List<string> cells, int skipped) = Cells(rows[row]);
        if (cells.Count == 0 || Cells(rows[row + 1]) is not ([string label, ..] next, 0))
            return 0;
        bool counts = TableLabels.Count(cells, 0);
        if (skipped > 0)
        {
            bool numbersColumns = counts || (skipped == 1 && TableLabels.Count(cells, 1));
            bool mayNameColumns = skipped == 1 || cells.Count > 1;
            bool isHeader = numbersColumns || (mayNameColumns && !IsData(row));
            return isHeader && next.Count == cells.Count + skipped ? skipped : 0;
        }
        int names = cells.FindIndex(IsNumber);
        if (counts)
            return next.Count == cells.Count + 1 && TableLabels.Count(LabelsBelow(), 0) ? 1 : 0;
        bool isNamesThenCount = names > 0 && TableLabels.Count(cells.Skip(names), 0);
        if (!isNamesThenCount || next.Count != cells.Count || !TableLabels.IsWhole(label))
            return 0;
        if (cells.Count > names + 1)
            return names;
        // A title such as "trial,0" looks like the header of a Series, but has no labels below it.
        return LabelsBelow() is { Count: > 2 } labels && TableLabels.AreDistinctWhole(labels) ? names : 0;

        List<string> LabelsBelow() => Sample(row + 1).ConvertAll(below => below.FirstOrDefault(""));
    }

    private List<List<string>> Sample(int first) =>
        [.. rows.Skip(first).Take(TableLabels.SampleRows).Select(row => Cells(row).Cells)];

    /// <summary>Whether every row from here on is a name of its own and then numbers.</summary>
    private bool StartsNamedRows(int first)
    {
        HashSet<string> names = [];
        return first + 1 < rows.Count && rows.Skip(first).Take(TableLabels.SampleRows).All(IsNamed);

        bool IsNamed(TextRow row) =>
            Cells(row).Cells is [[_, ..] name, _, ..] cells && IsNewName(name) && cells.Skip(1).All(IsNumber);

        bool IsNewName(string name) => MayStartName(name[0]) && !IsNumber(name) && names.Add(name);

        bool MayStartName(char initial) => char.IsLetter(initial) || options.Index == true;
    }

    /// <summary>Steps over a header and an index that are themselves numbers, and gives the first row of the matrix.</summary>
    private int SkipNumberedLabels(int first)
    {
        List<List<string>> sample = Sample(first);
        int width = sample[0].Count, indent = Cells(rows[first]).Skipped;
        // A row of units may stand between the names and the numbers.
        List<List<string>> above = rows[Math.Max(0, first - 2)..first]
            .ConvertAll(row => row.Split(DelimiterOf(rows[first])).FindAll(name => name.Length > 0));
        List<string>? names = above.Find(cells => cells.Count == width) ?? above.LastOrDefault();
        if (sample.Exists(cells => cells.Count != width))
            return first;
        bool mayLackNames = names?.Count != width || (width == 1 && labelColumns == 0);
        bool looksNumbered = sample[0].TrueForAll(TableLabels.IsWhole) && (width > 1 || sample[0] is ["0"]);
        bool mayBeHeader = mayLackNames && looksNumbered && sample.Count > 1;
        bool? hasHeader = mayBeHeader ? options.Header ?? TableLabels.HasHeader(sample, labelColumns > 0) : false;
        if (hasHeader ?? throw Ambiguous($"Line {rows[first].Line}", "columns", "header"))
        {
            if (options.Header is null && TableLabels.IsDoubtfulHeader(sample))
                caveat = $"Line {rows[first].Line} is taken for column numbers. Settle it with `header` yes or no.";
            first++;
            names = sample[0];
            sample = sample[1..];
        }
        bool? hasIndex = labelColumns == 0 && width > 1 ? options.Index ?? TableLabels.HasIndex(sample, names) : false;
        if (hasIndex ?? throw Ambiguous($"Column {indent + 1}", "rows", "index"))
            labelColumns = indent + 1;
        else if (options.Index == false)
            labelColumns = 0;
        if (options.Index is null && names?.Count == width && TableLabels.StrayIndex(sample, names) is string stray)
            throw new BadInputException($"The column '{stray}' counts the rows. Put it first, or keep it with `index` no.");
        columnNames = names;
        return first;

        static BadInputException Ambiguous(string place, string labelled, string setting) => new(
            $"{place} is ambiguous: its whole numbers belong to the matrix, or label its {labelled} as pandas does. "
            + $"Say which with `{setting}` no or yes.");
    }

    /// <summary>1,5 is one number or two. Settles it where the file can, and refuses where it cannot.</summary>
    private bool IsOneColumn(int first)
    {
        List<TextRow> data = rows[first..];
        if (labelColumns > 0 || options.Index == true || !data.TrueForAll(row => DecimalCommaPattern().IsMatch(row.Text)))
            return false;
        if (data.Exists(row => !row.Text.Contains(',') || LeadingZeroPattern().IsMatch(row.Text)))
            return true;
        if (first > 0 && rows[first - 1].Split(',').Count == 2)
            return false;
        throw new BadInputException(
            $"Line {data[0].Line} is ambiguous, like all that follow: '{UserText.Excerpt(data[0].Text)}' is one number "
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
            int skipped = labelColumns > 0 ? labelColumns : Math.Max(0, cells.FindIndex(cell => cell.Length > 0));
            cells = [.. cells.Take(cells.FindLastIndex(cell => cell.Length > 0) + 1).Skip(skipped)];
            int numeric = cells.Count(IsNumber);
            if (numeric == cells.Count && numeric > 0)
                return (cells, skipped);
            // An empty cell between tabs is a missing number, not a wider gap.
            if (delimiter == '\t' && numeric == cells.Count(cell => cell.Length > 0))
                return (cells, skipped);
            if (mostNumbers < 0 || (numeric > mostNumbers && delimiter != ' '))
            {
                best = (cells, skipped);
                mostNumbers = numeric;
            }
        }
        return best;
    }
}
