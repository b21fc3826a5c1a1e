using Gobmd.Files.Arrays;

namespace Gobmd.Files.Writing;

/// <summary>One row to a record and one column to a number: x_1, x_2, H_1_1, …</summary>
internal static class CsvWriter
{
    public static void Write(TextWriter text, List<Column> columns)
    {
        text.WriteLine(string.Join(',', columns.SelectMany(Headers)));
        IEnumerator<IEnumerable<string>>[] sources = [.. columns.Select(column => Cells(column).GetEnumerator())];
        while (Array.TrueForAll(sources, source => source.MoveNext()))
            text.WriteLine(string.Join(',', sources.SelectMany(source => source.Current)));
    }

    private static IEnumerable<string> Headers(Column column) => column.Shape.Aggregate(
        (IEnumerable<string>)[column.Name],
        (names, size) => names.SelectMany(name => Enumerable.Range(1, size).Select(index => $"{name}_{index}")));

    private static IEnumerable<IEnumerable<string>> Cells(Column column) => column.HasLabels
        ? column.Labels().Select(label => new[] { label.IsNumber ? label.Text : UserText.CsvCell(label.Text) })
        : column.Numbers().Select(values => Enumerable.Range(0, values.Real.Length).Select(index => Cell(values, index)));

    /// <summary>The brackets are NumPy's, and keep a spreadsheet from taking -1+2j for a formula.</summary>
    private static string Cell(Values values, int index) => (values.Real[index], values.Imaginary?[index]) switch
    {
        (double.NaN, null or double.NaN) => "",
        (double real, null) => double.IsInfinity(real) ? (real > 0 ? "1e308" : "-1e308") : NumberText.Format(real),
        (double real, double part) =>
            $"({NumberText.Format(real)}{(double.IsNegative(part) ? "" : "+")}{NumberText.Format(part)}j)",
    };
}
