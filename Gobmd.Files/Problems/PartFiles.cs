namespace Gobmd.Files.Problems;

/// <summary>A complex array saved in two files, such as H_re.npy and H_im.npy, of which the user names the first.</summary>
internal static class PartFiles
{
    /// <summary>For a file whose array is real: warns if its imaginary part seems to lie beside it.</summary>
    public static void WarnOfPartner(string path, InputOptions options)
    {
        string folder = Path.GetDirectoryName(path) ?? "";
        IEnumerable<string> partners =
            from name in PartNames.ReadingsOf(Path.GetFileNameWithoutExtension(path))
            let upper = name.Imaginary.ToUpperInvariant()
            from word in (string[])[name.Imaginary, upper[0] + name.Imaginary[1..], upper]
            select name.Before + word + name.After + Path.GetExtension(path);
        if (partners.FirstOrDefault(partner => File.Exists(Path.Join(folder, partner))) is string found)
        {
            options.Warn?.Invoke($"{path}: It is read as real, but {UserText.Excerpt(found, 120)} beside it looks like its "
                + "imaginary part. To use both, save them as one complex array, or as two variables of one file.");
        }
    }
}
