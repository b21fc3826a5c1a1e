using System.Globalization;

namespace Gobmd.Files.Arrays;

/// <summary>Numbers as MATLAB, Octave, Python and spreadsheets print them, whatever the system's locale.</summary>
internal static class NumberText
{
    /// <summary>Reads 1.5, 1+2i, (1+2j) or -j. <paramref name="imaginary"/> is null for a number written as real.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double real, out double? imaginary)
    {
        imaginary = null;
        text = text.Trim();
        if (text.Contains('\u2212'))
            text = text.ToString().Replace('\u2212', '-');
        if (TryParseReal(text, out real))
            return true;
        if (text is ['(', .. var inner, ')'])
            text = inner.Trim();
        if (text is not [_, .., 'i' or 'j' or 'I' or 'J'])
            return false;
        text = text[..^1].TrimEnd('*');
        if (text.Contains(' '))
            text = text.ToString().Replace(" ", "", StringComparison.Ordinal);
        // NumPy before 1.16 wrote a negative imaginary part as +-.
        if (text.Contains("+-", StringComparison.Ordinal))
            text = text.ToString().Replace("+-", "-", StringComparison.Ordinal);
        int split = text.Length - 1;
        while (split > 0 && !(text[split] is '+' or '-' && text[split - 1] is not ('e' or 'E')))
            split--;
        if (split < 0 || (split > 0 && !TryParseReal(text[..split], out real)))
            return false;
        if (text[split..] is "+" or "-")
            imaginary = text[split] == '+' ? 1 : -1;
        else if (TryParseReal(text[split..], out double part))
            imaginary = part;
        return imaginary is not null;
    }

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Format(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    private static bool TryParseReal(ReadOnlySpan<char> text, out double value)
    {
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return true;
        double? named = text.Length > 5 ? null : text.ToString().ToUpperInvariant() switch
        {
            "INF" or "+INF" => double.PositiveInfinity,
            "-INF" => double.NegativeInfinity,
            "NA" => double.NaN,
            "TRUE" => 1,
            "FALSE" => 0,
            _ => null,
        };
        value = named ?? 0;
        return named is not null;
    }
}
