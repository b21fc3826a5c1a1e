namespace Gobmd.Files.Formats.Streams;

/// <summary>What a failed download or checkout leaves under the name of the data.</summary>
internal static class Placeholder
{
    private static readonly string[] PageTags = ["<!doctype html", "<html", "<head>", "<body", "<title>", "<meta ", "<script"];

    /// <summary>What the start of a text shows it to be, and what to do; null for any other text.</summary>
    public static string? Describe(string head)
    {
        if (Starts("version https://git-lfs.") || Starts("version https://hawser."))
            return "a Git LFS pointer, not the data. Fetch that with 'git lfs pull', or download the raw file.";
        if (Starts("/annex/objects/"))
            return "a git-annex pointer, not the data. Fetch that with 'git annex get'.";
        if (Starts("<") && Array.Exists(PageTags, tag => head.Contains(tag, StringComparison.OrdinalIgnoreCase)))
            return "a web page (HTML), not the data. The download may need a login, or the link to the raw file.";
        return Starts("<?xml") ? "XML, such as a web page or a server's error message, not data that can be read." : null;

        bool Starts(string start) => head.StartsWith(start, StringComparison.Ordinal);
    }
}
