using System.Globalization;
using System.IO.Compression;
using System.Xml;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Formats.Tables;

/// <summary>
/// Checks what ExcelDataReader takes on trust. It tests no checksum, fills a sheet out to any cell that the file names, and
/// gives an error or a formula without a result as an empty cell, so that a whole row of them would vanish.
/// </summary>
internal static class WorkbookCheck
{
    private const int MostRows = 1 << 20, MostColumns = 1 << 14, MostColumnLetters = 3;

    public static void Run(ZipArchive archive, long fileBytes)
    {
        Limits.RequireExpansion("The workbook", archive.Entries.Sum(entry => (double)entry.Length), fileBytes);
        double cells = 0;
        foreach (ZipArchiveEntry entry in archive.Entries.Where(entry => Path.GetExtension(entry.Name) is ".xml" or ".rels"))
        {
            string name = UserText.Excerpt(entry.FullName);
            using var scratch = new Scratch();
            using var xml = XmlReader.Create(Zip.Extract(entry, name, scratch));
            try
            {
                cells += CellsIn(xml, Path.GetFileNameWithoutExtension(name));
            }
            catch (XmlException fault)
            {
                throw new BadInputException($"The workbook is damaged: {name} is not well-formed XML.", fault);
            }
            Limits.RequireCount("The workbook, up to the last row and column in use,", cells, Limits.LoadedNumbers);
        }
    }

    /// <summary>The area up to the last row and column. Rows and cells that give no place follow the one before.</summary>
    private static double CellsIn(XmlReader xml, string sheet)
    {
        if (xml.MoveToContent() != XmlNodeType.Element || xml.LocalName != "worksheet")
            return 0;
        long rows = 0;
        long columns = 1;
        long row = 0;
        long column = 0;
        while (xml.Read())
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                row = long.TryParse(xml.GetAttribute("r"), CultureInfo.InvariantCulture, out long given) ? given : row + 1;
                rows = Math.Max(rows, row);
                column = 0;
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c" })
            {
                string? place = xml.GetAttribute("r");
                columns = Math.Max(columns, column = place is null ? column + 1 : ColumnOf(place));
                if (LacksValue(xml))
                {
                    throw new BadInputException($"The cell {UserText.Excerpt(place ?? $"in row {row}")} of {sheet} holds an "
                        + "error, or a formula that was never calculated. Mend it, and save the workbook from a spreadsheet.");
                }
            }
        }
        return rows <= MostRows && columns <= MostColumns
            ? (double)rows * columns
            : throw new BadInputException($"The workbook is damaged: {sheet} has a cell beyond the last row or column.");
    }

    private static long ColumnOf(string place) => place.TakeWhile(char.IsLetter).Take(MostColumnLetters + 1)
        .Aggregate(0L, (column, letter) => 26 * column + char.ToUpperInvariant(letter) - 'A' + 1);

    private static bool LacksValue(XmlReader xml)
    {
        string? type = xml.GetAttribute("t");
        int depth = xml.Depth;
        string inside = "";
        bool hasFormula = false, hasResult = type == "str";
        for (bool more = !xml.IsEmptyElement; more && xml.Read(); more = xml.Depth > depth)
        {
            inside = xml.NodeType == XmlNodeType.Element ? xml.LocalName : inside;
            hasFormula |= inside == "f";
            hasResult |= inside == "v" && xml.NodeType == XmlNodeType.Text;
        }
        return type == "e" || (hasFormula && !hasResult);
    }
}
