using System.Buffers;

namespace Gobmd.Files;

/// <summary>Keeps text from a user's file from acting as anything but text.</summary>
public static class UserText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    /// <summary>Enough of it to recognise it, safe to show on a terminal.</summary>
    public static string Excerpt(ReadOnlySpan<char> text, int length = 40)
    {
        char[] shown = text[..Math.Min(text.Length, length)].ToArray();
        for (int i = 0; i < shown.Length; i++)
            shown[i] = char.IsControl(shown[i]) ? '?' : shown[i];
        return new string(shown) + (text.Length > length ? "..." : "");
    }

    /// <summary>Quoted as RFC 4180 needs, with an apostrophe before what a spreadsheet would run as a formula.</summary>
    internal static string CsvCell(string text)
    {
        if (text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] || text is ['\t' or '\r', ..])
            text = "'" + text;
        return text.AsSpan().IndexOfAny(NeedQuotes) < 0 ? text : $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
    }
}
