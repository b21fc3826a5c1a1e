using Gobmd.Files.Formats;
using Gobmd.Files.Formats.Tables;

namespace Gobmd.Files.Problems;

/// <summary>Opens files as the caller's options say.</summary>
internal static class Inputs
{
    public static InputFile Open(string path, InputOptions options, bool isListing = false) => InputFile.Open(
        path, options.StandardInput is null ? null : () => new InterruptibleStream(options.StandardInput(), options.Interrupt),
        new TextOptions(options.Encoding, options.HasIndex, options.HasHeader) { IsListing = isListing });
}
