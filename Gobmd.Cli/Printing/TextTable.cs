namespace Gobmd.Cli;

/// <summary>Aligned columns for people.</summary>
internal static class TextTable
{
    public static string Duration(double seconds) =>
        seconds < 0.9995e-3 ? $"{seconds * 1e6:g3} us" : seconds < 0.9995 ? $"{seconds * 1e3:g3} ms" : $"{seconds:0.00} s";

    /// <summary>The first <paramref name="leftAligned"/> columns are aligned left, the others right.</summary>
    public static void WriteColumns(TextWriter output, string indent, int leftAligned, IEnumerable<string[]> lines)
    {
        string[][] rows = [.. lines];
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        foreach (string[] row in rows)
        {
            IEnumerable<string> cells =
                row.Select((cell, c) => c < leftAligned ? cell.PadRight(widths[c]) : cell.PadLeft(widths[c]));
            output.WriteLine((indent + string.Join("  ", cells)).TrimEnd());
        }
    }
}
