using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>A table with text among its columns, as results have. It is no matrix, so it is only ever listed.</summary>
internal static class ResultCsv
{
    /// <summary>A variable for each column, with x_1, x_2, … as one. Null if the rows are not such a table.</summary>
    public static List<Variable>? Columns(List<TextRow> rows)
    {
        if (rows.Count < 2)
            return null;
        char delimiter = TextRow.Delimiters.FirstOrDefault(rows[0].Text.Contains, ' ');
        List<string> names = rows[0].Split(delimiter);
        List<List<string>> body = [.. rows.Skip(1).Select(row => row.Split(delimiter))];
        if (names.Exists(name => name.Length == 0 || IsNumber(name)) || body.Exists(row => row.Count != names.Count))
            return null;
        // A matrix with a slip in it has no column of text alone, and must show its fault.
        if (!Enumerable.Range(1, names.Count - 1).Any(IsText))
            return null;
        return [.. Enumerable.Range(0, names.Count).GroupBy(column => Stem(names[column])).Select(columns => VariableOf(
            columns.Key, columns.Count() == 1 ? [body.Count] : [body.Count, columns.Count()],
            [.. body.SelectMany(row => columns.Select(column => row[column]))]))];

        bool IsText(int column) => body.Exists(row => row[column].Length > 0) && !body.Exists(row => IsNumber(row[column]));
    }

    private static bool IsNumber(string cell) => NumberText.TryParse(cell, out _, out _);

    private static string Stem(string name) =>
        name.LastIndexOf('_') is > 0 and int cut && TableLabels.IsWhole(name[(cut + 1)..]) ? name[..cut] : name;

    /// <summary>An empty cell is NaN, as it is in the binary formats.</summary>
    private static Variable VariableOf(string name, int[] shape, string[] cells)
    {
        var real = new double[cells.Length];
        double[]? imaginary = null;
        for (int i = 0; i < cells.Length; i++)
        {
            if (!NumberText.TryParse(cells[i].Length == 0 ? "NaN" : cells[i], out real[i], out double? part))
            {
                return new Variable(name, shape, "string")
                {
                    Strings = new(cells.Length, () => cells),
                    Text = cells is [string only] ? only : null,
                };
            }
            if (part is not null)
                (imaginary ??= new double[cells.Length])[i] = part.Value;
        }
        return new Variable(name, new Values(shape, real, imaginary));
    }
}
