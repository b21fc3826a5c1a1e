using System.Text;
using System.Xml.Linq;
using ScottPlot;
using SkiaSharp;

namespace Gobmd.Cli.Plots;

/// <summary>The plots' font, and users' texts that it cannot draw.</summary>
internal sealed class Lettering
{
    public const string Font = "DejaVu Sans";

    private static readonly SKTypeface Typeface =
        SKTypeface.FromStream(typeof(Lettering).Assembly.GetManifestResourceStream("DejaVuSans.ttf"));

    private readonly Dictionary<string, string> originals = [];

    public static IFontResolver Resolver { get; } = new EmbeddedFont();

    /// <summary>XML has no way to write control characters, or a few others.</summary>
    public static string OneLine(string text) => string.Concat(
        text.EnumerateRunes().Select(letter => Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF ? " " : $"{letter}"));

    /// <summary>The letters that the font lacks.</summary>
    public static Rune[] Missing(string text)
    {
        using var font = new SKFont(Typeface);
        return [.. OneLine(text).EnumerateRunes().Where(letter => !font.ContainsGlyph(letter.Value))];
    }

    /// <summary>
    /// What to draw into an SVG in place of a text. Skia drops the letters that the font lacks and sets the others from left to
    /// right, so such a text is drawn as a row of dashes of about its width, for <see cref="Restore"/> to find.
    /// </summary>
    public string StandIn(string text)
    {
        int missing = Missing(text).Length;
        bool runsRightToLeft = text.Any(letter => letter is >= '\u0590' and <= '\u08FF');
        if (missing == 0 && !runsRightToLeft)
            return text;
        string standIn = $"¦{originals.Count}{new string('—', missing + (text.Length - missing) * 6 / 10)}";
        originals[standIn] = text;
        return standIn;
    }

    /// <summary>Puts the texts back, for the viewer to set in fonts of its own.</summary>
    public string Restore(string svg)
    {
        if (originals.Count == 0)
            return svg;
        var document = XDocument.Parse(svg, LoadOptions.PreserveWhitespace);
        foreach (XElement text in document.Descendants().Where(element => element.Name.LocalName == "text").ToArray())
        {
            if (!originals.TryGetValue(text.Value.Trim(), out string? original))
                continue;
            // Skia lists each letter's place, counted from the anchor: the middle of a title, the start of a legend's entry.
            if (text.Attribute("x")?.Value is ['-', ..])
                text.SetAttributeValue("text-anchor", "middle");
            text.SetAttributeValue("x", 0);
            text.Value = original;
        }
        return $"{document.Declaration}{document.ToString(SaveOptions.DisableFormatting)}";
    }

    private sealed class EmbeddedFont : IFontResolver
    {
        public SKTypeface CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) => Typeface;

        public SKTypeface CreateTypeface(string fontName, bool bold, bool italic) => Typeface;
    }
}
