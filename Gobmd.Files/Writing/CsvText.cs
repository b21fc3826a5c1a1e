using System.Buffers;

namespace Gobmd.Files.Writing;

/// <summary>Text cells of a CSV file (RFC 4180).</summary>
internal static class CsvText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    /// <summary>Quotes as needed, and puts an apostrophe before text that a spreadsheet would run as a formula.</summary>
    public static string Escape(string text)
    {
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..])
            text = "'" + text;
        return text.AsSpan().IndexOfAny(NeedQuotes) < 0 ? text : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
