namespace Gobmd.Files.Arrays;

/// <summary>A file that the user's file names, and that holds some of its data.</summary>
/// <param name="Path">The full path, with symbolic links resolved.</param>
/// <param name="IsTrusted">Whether it lies within the folder of the user's file, or the user vouches for it.</param>
internal sealed record OtherFile(string Path, bool IsTrusted)
{
    private const int LongestPath = 4096;

    /// <summary>Why a label is not read from these files, whose content may be private; null if it is.</summary>
    public static string? Objection(string label, IEnumerable<OtherFile> files) =>
        files.FirstOrDefault(file => !file.IsTrusted) is OtherFile outside
            ? $"{UserText.Excerpt(label, 120)} lies in {outside}, outside the data file's own folder, "
                + "so it is not shown without `trust-links`."
            : null;

    /// <summary>The files of several arrays together; null if none has any.</summary>
    public static Func<IEnumerable<OtherFile>>? Union(params IEnumerable<Func<IEnumerable<OtherFile>>?> origins) =>
        origins.All(origin => origin is null) ? null : () => origins.SelectMany(origin => origin?.Invoke() ?? []).Distinct();

    public override string ToString() => UserText.Excerpt(Path, LongestPath);
}
