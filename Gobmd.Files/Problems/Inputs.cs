using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;
using Gobmd.Files.Formats.Hdf5;
using Gobmd.Files.Formats.Tables;

namespace Gobmd.Files.Problems;

/// <summary>Opens files as the caller's options say.</summary>
internal static class Inputs
{
    /// <param name="path">The file, or - for standard input.</param>
    /// <param name="options">The caller's.</param>
    /// <param name="listed">For a listing: gets each other file that is read.</param>
    public static InputFile Open(string path, InputOptions options, List<string>? listed = null)
    {
        var file = InputFile.Open(
            path,
            options.StandardInput is null ? null : () => new InterruptibleStream(options.StandardInput(), options.Interrupt),
            new TextOptions(options.Encoding, options.HasIndex, options.HasHeader) { IsListing = listed is not null });
        HashSet<OtherFile> told = [];
        file.Links = new LinkOptions(options.TrustLinks, other =>
        {
            if (!told.Add(other))
                return;
            listed?.Add(other.ToString());
            string where = other.IsTrusted ? "" : ", outside its own folder";
            options.Warn?.Invoke($"{file.Name}: It reads another file, {other}{where}.");
        });
        return file;
    }
}
