using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats.Tables;

/// <summary>The sheets of an .xlsx file, as the rows that saving each as text would give.</summary>
internal static class Workbook
{
    public static bool Recognises(ZipArchive archive) => archive.GetEntry("xl/workbook.xml") is not null;

    /// <summary>The rows of a sheet must be read before the next sheet is asked for.</summary>
    public static IEnumerable<(string? Name, IEnumerable<TextRow> Rows)> Sheets(Stream file, ZipArchive archive)
    {
        WorkbookCheck.Run(archive, file.Length);
        // ExcelDataReader asks for code page 1252 whatever the format.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        file.Position = 0;
        using IExcelDataReader reader = Guard(
            () => ExcelReaderFactory.CreateOpenXmlReader(file, new ExcelReaderConfiguration { LeaveOpen = true }));
        for (bool more = reader.ResultsCount > 0; more; more = Guard(reader.NextResult))
            yield return (reader.Name ?? "", Rows(reader));
    }

    private static IEnumerable<TextRow> Rows(IExcelDataReader reader)
    {
        for (long line = 1; Guard(reader.Read); line++)
        {
            string text = Guard(
                () => string.Join(';', Enumerable.Range(0, reader.FieldCount).Select(reader.GetValue).Select(Cell)));
            if (TextRow.HasData(text))
                yield return new TextRow(text, line);
        }
    }

    private static string Cell(object? value) => value switch
    {
        null => "",
        double number => NumberText.Format(number),
        DateTime time => $"{time:s}",
        // Left bare, so that a comment stays one. An id such as #3 is quoted.
        string text and ['#' or '%', ' ', ..] when !text.AsSpan().ContainsAny(';', '"') => text,
        string text => $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
        _ => $"{value}",
    };

    /// <summary>ExcelDataReader reports a damaged file with exceptions of any type.</summary>
    private static T Guard<T>(Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception fault) when (fault is not IOException)
        {
            throw new BadInputException("The workbook is damaged. Save it again, or as CSV.", fault);
        }
    }
}
