using System.IO.Compression;
using System.Text;

namespace Gobmd.Milp.Tests.Files;

/// <summary>Workbooks put together from their XML.</summary>
public class WorkbookTests
{
    private const string Schemas = "http://schemas.openxmlformats.org";
    private const string Main =
        $"xmlns='{Schemas}/spreadsheetml/2006/main' xmlns:r='{Schemas}/officeDocument/2006/relationships'";

    internal static byte[] Of(params (string Name, string Rows)[] sheets)
    {
        using var packed = new MemoryStream();
        using (var archive = new ZipArchive(packed, ZipArchiveMode.Create))
        {
            Add("workbook.xml", $"<workbook {Main}><sheets>"
                + Each(i => $"<sheet name='{sheets[i].Name}' sheetId='{i + 1}' r:id='s{i}'/>") + "</sheets></workbook>");
            Add("_rels/workbook.xml.rels", $"<Relationships xmlns='{Schemas}/package/2006/relationships'>"
                + Each(i => $"<Relationship Id='s{i}' Target='worksheets/sheet{i + 1}.xml'/>") + "</Relationships>");
            for (int i = 0; i < sheets.Length; i++)
                Add($"worksheets/sheet{i + 1}.xml", $"<worksheet {Main}><sheetData>{sheets[i].Rows}</sheetData></worksheet>");

            void Add(string name, string xml)
            {
                using Stream entry = archive.CreateEntry($"xl/{name}").Open();
                entry.Write(Encoding.UTF8.GetBytes(xml));
            }
        }
        return packed.ToArray();

        string Each(Func<int, string> element) => string.Concat(Enumerable.Range(0, sheets.Length).Select(element));
    }

    internal static string Row(params object[] cells) => "<row>" + string.Concat(cells.Select(cell =>
        cell is string ? $"<c t='inlineStr'><is><t>{cell}</t></is></c>" : $"<c><v>{cell}</v></c>")) + "</row>";

    [Test]
    public void Solve_TakesEachKeyFromItsSheet() => Sample.Solve(Of(
        ("notes", Row("Measured in the lab")), ("H", Row("u1", "u2") + Row(1, 0) + Row(0, 1)),
        ("r", Row("# Signs") + Row(1) + Row(-1)), ("sigma", "<row><c><f>2/2</f><v>1</v></c></row>")))
        .ShouldGive(Sample.IdentityObjective);

    [Test]
    public void Solve_ReadsATableOfProblems()
    {
        Tool.Outcome outcome = Sample.Solve(Of(("runs",
            Row("id", "sigma", "H_1_1", "H_1_2", "H_2_1", "H_2_2", "r_1", "r_2") + Row("a;b", 1, 1, 0, 0, 1, 1, -1))));

        outcome.ShouldGive(Sample.IdentityObjective);
        outcome.Output.Should().StartWith("""{"id":"a;b",""");
    }

    [TestCase("<row r='2'><c r='A2' t='e'><v>#N/A</v></c></row>", "cell A2 of sheet1 holds an error")]
    [TestCase("<row r='2'><c r='A2'><f>A1</f><v/></c></row>", "never calculated")]
    [TestCase("<row r='2000000000'><c><v>1</v></c></row>", "beyond the last row")]
    [TestCase("<row r='2'><c r='ZZZZZZ2'><v>1</v></c></row>", "beyond the last row")]
    [TestCase("<row r='1000000'><c r='XFD1000000'><v>1</v></c></row>", "the limit is")]
    [TestCase("<row>", "not well-formed")]
    public void Inspect_RefusesWhatWouldVanishOrSwell(string row, string cause) =>
        Sample.Pipe(Of(("H", Row(1) + row)), "inspect", "-").ShouldRefuse(cause);
}
