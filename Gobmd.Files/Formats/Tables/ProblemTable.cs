using System.Globalization;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>Delimited text with one problem to a row, under headers such as id, sigma, H_1_1, H_1_2 and r_1.</summary>
internal sealed class ProblemTable
{
    private readonly char delimiter;
    private readonly int width;
    private readonly List<(string Name, int[] Shape, int[] Columns)> arrays = [];

    private ProblemTable(char delimiter, List<string> headers)
    {
        this.delimiter = delimiter;
        width = headers.FindLastIndex(header => header.Length > 0) + 1;
        var entries = headers.Select((header, column) => (Header: Parse(header), Column: column))
            .Where(entry => entry.Header.Name.Length > 0);
        foreach (var group in entries.GroupBy(entry => entry.Header.Name, StringComparer.OrdinalIgnoreCase))
        {
            // Python's users count from 0.
            int shift = group.Any(entry => entry.Header.Place.Contains(0)) ? 1 : 0;
            List<int[]> places = [.. group.Select(entry => Array.ConvertAll(entry.Header.Place, index => index + shift))];
            int[] shape = [.. places[0].Select((_, axis) => places.Max(place => place.ElementAtOrDefault(axis)))];
            int[] offsets = [.. places.Select(place => RowMajorOffset(place, shape))];
            bool sameAxes = places.TrueForAll(place => place.Length == shape.Length);
            if (!sameAxes || Limits.Count(shape) != places.Count || offsets.Distinct().Count() < places.Count)
                throw new BadInputException($"The header must name each entry of {UserText.Excerpt(group.Key)} exactly once.");
            int[] columns = [.. group.Select(entry => entry.Column)];
            Array.Sort(offsets, columns);
            arrays.Add((group.Key, shape, columns));
        }
    }

    /// <summary>The table that this row heads, if it names the first entry of a matrix and is not that matrix alone.</summary>
    public static ProblemTable? HeadedBy(TextRow row)
    {
        if (!row.Text.Contains("_1_1", StringComparison.Ordinal) && !row.Text.Contains("_0_0", StringComparison.Ordinal))
            return null;
        char delimiter = TextRow.Delimiters.FirstOrDefault(row.Text.Contains, ' ');
        return new ProblemTable(delimiter, row.Split(delimiter)) is { arrays.Count: > 1 } table ? table : null;
    }

    /// <summary>An array whose cells are all empty is absent from this row.</summary>
    public List<Variable> Read(TextRow row)
    {
        List<string> cells = row.Split(delimiter);
        if (cells.Count < width || cells.FindLastIndex(cell => cell.Length > 0) >= width)
            throw new BadInputException($"The row has {cells.Count} cells and the header has {width}.");
        var reader = new CellReader();
        List<Variable> variables = [];
        foreach ((string name, int[] shape, int[] columns) in arrays)
        {
            if (columns.All(column => cells[column].Length == 0))
                continue;
            string first = cells[columns[0]];
            if (Keys.Match(name) == Keys.Id)
            {
                if (first.Contains('\uFFFD'))
                    throw new BadInputException($"'{UserText.Excerpt(first)}' is not UTF-8. {TextOptions.EncodingAdvice}");
                bool isNumber =
                    long.TryParse(first, CultureInfo.InvariantCulture, out long number) && Label.Of(number).Text == first;
                variables.Add(new Variable(name, [], isNumber ? "number" : "string") { Text = first });
            }
            else if (Keys.Match(name) is null && !NumberText.TryParse(first.Replace(',', '.'), out _, out _))
            {
                variables.Add(new Variable(name, shape, "string"));
            }
            else
            {
                var numbers = new NumberBuffer();
                foreach (int column in columns)
                    reader.Add(numbers, cells[column], null, column + 1);
                variables.Add(new Variable(name, numbers.ToValues(shape)));
            }
        }
        return variables;
    }

    private static int RowMajorOffset(int[] place, int[] shape) =>
        place.Zip(shape).Aggregate(0, (offset, axis) => offset * axis.Second + axis.First - 1);

    /// <summary>The word for a part may follow the place, as in H_1_2_re, which is an entry of H_re.</summary>
    private static (string Name, int[] Place) Parse(string header)
    {
        int cut = header.LastIndexOf('_');
        return cut > 0 && PartNames.IsWord(header[(cut + 1)..]) && ParseEntry(header[..cut]) is (string name, [_, ..] place)
            ? (name + header[cut..], place)
            : ParseEntry(header);
    }

    private static (string Name, int[] Place) ParseEntry(string header)
    {
        List<int> place = [];
        for (int cut; place.Count < 3 && (cut = header.LastIndexOf('_')) > 0; header = header[..cut])
        {
            if (!int.TryParse(header.AsSpan(cut + 1), NumberStyles.None, CultureInfo.InvariantCulture, out int index))
                break;
            place.Insert(0, index);
        }
        return (header, [.. place]);
    }
}
