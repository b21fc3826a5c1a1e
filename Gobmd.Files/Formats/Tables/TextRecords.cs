using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>Sheets of cells, of which delimited text has one: tables of problems if headers say so, or else matrices.</summary>
internal static class TextRecords
{
    public static IEnumerable<Record> Of(
        string file, IEnumerable<(string? Name, IEnumerable<TextRow> Rows)> sheets, TextOptions options)
    {
        List<(string? Name, List<TextRow> Rows)> matrices = [];
        bool hasTable = false;
        foreach ((string? name, IEnumerable<TextRow> rows) in sheets)
        {
            string place = name is null ? file : $"{file}, sheet {UserText.Excerpt(name)}";
            List<TextRow> held = [];
            ProblemTable? table = null;
            foreach (TextRow row in rows)
            {
                if (table is not null)
                    yield return new Record($"{place}, line {row.Line}", () => table.Read(row));
                else if ((table = ProblemTable.HeadedBy(row)) is null)
                    held.Add(row);
            }
            hasTable |= table is not null;
            if (held.Count > 0)
                matrices.Add((name, held));
        }
        if (!hasTable)
            yield return new Record(file, () => Variables(matrices, options));
    }

    private static List<Variable> Variables(List<(string? Name, List<TextRow> Rows)> sheets, TextOptions options) =>
        sheets.Count > 1
            ? sheets.ConvertAll(sheet => OneOfSeveral(sheet.Name!, sheet.Rows, options))
            : Alone(sheets is [var only] ? only.Rows : [], options);

    private static List<Variable> Alone(List<TextRow> rows, TextOptions options)
    {
        try
        {
            return [DelimitedMatrix.Read(Variable.Unnamed, rows, options)];
        }
        catch (BadInputException) when (options.IsListing && ResultCsv.Columns(rows) is List<Variable> columns)
        {
            return columns;
        }
    }

    /// <summary>A sheet of notes is no reason to refuse the others.</summary>
    private static Variable OneOfSeveral(string name, List<TextRow> rows, TextOptions options)
    {
        try
        {
            return DelimitedMatrix.Read(name, rows, options);
        }
        catch (BadInputException fault)
        {
            return new Variable(name, [], "sheet")
            {
                Defect = DelimitedMatrix.HasNumbers(rows) ? $"Sheet {UserText.Excerpt(name)}: {fault.Message}" : null,
            };
        }
    }
}
