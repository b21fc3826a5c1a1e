using System.Text;

namespace Gobmd.Files.Formats.Tables;

/// <summary>Settles what text leaves open. Whatever is null is told from the file.</summary>
/// <param name="Encoding">The name or number of the code page of text that is not Unicode.</param>
/// <param name="Index">Whether the first column of a matrix labels its rows.</param>
/// <param name="Header">Whether the first row of numbers labels the columns.</param>
internal sealed record TextOptions(string? Encoding = null, bool? Index = null, bool? Header = null)
{
    public const string EncodingAdvice = "Save the file as UTF-8, or name its code page with `encoding`, such as windows-1252.";

    /// <summary>Whether the file is only listed, so that a table need not be a matrix.</summary>
    public bool IsListing { get; init; }

    /// <summary>Python's spelling, cp1252, is taken as well.</summary>
    public Encoding? CodePage()
    {
        if (Encoding is null)
            return null;
        EncodingProvider pages = CodePagesEncodingProvider.Instance;
        string name = Encoding.ToLowerInvariant();
        return name.Replace("-", "", StringComparison.Ordinal) switch
        {
            "utf8" => System.Text.Encoding.UTF8,
            "latin1" or "iso88591" => System.Text.Encoding.Latin1,
            var bare when ushort.TryParse(bare.TrimStart('c', 'p'), out ushort number) && number > 0 => pages.GetEncoding(number),
            _ => pages.GetEncoding(name),
        } ?? throw new BadInputException($"`encoding` must name a code page, such as windows-1252, not '{Encoding}'.");
    }
}
