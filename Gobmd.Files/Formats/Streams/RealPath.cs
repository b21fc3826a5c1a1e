namespace Gobmd.Files.Formats.Streams;

/// <summary>Where a path leads. The framework resolves a symbolic link only at the end of a path.</summary>
internal static class RealPath
{
    private const int MostLinks = 64;

    /// <summary>The full path with no symbolic link in it; null if links lead in a circle.</summary>
    public static string? Of(string path)
    {
        int links = MostLinks;
        return Follow("", Path.GetFullPath(path), ref links);
    }

    /// <summary>Whether a file lies in a folder or below it. Both paths must be real.</summary>
    public static bool IsWithin(string file, string folder)
    {
        string relative = Path.GetRelativePath(folder, file);
        return !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
    }

    private static string? Follow(string folder, string path, ref int links)
    {
        string root = Path.GetPathRoot(path) ?? "";
        string? at = root.Length > 0 ? root : folder;
        foreach (string name in path[root.Length..].Split(Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar))
        {
            if (name is "" or ".")
                continue;
            string next = name == ".." ? Path.GetDirectoryName(at) ?? at : Path.Join(at, name);
            at = new FileInfo(next).LinkTarget is not string target ? next : links-- > 0 ? Follow(at, target, ref links) : null;
            if (at is null)
                return null;
        }
        return at;
    }
}
