using System.CommandLine;
using Gobmd.Files.Problems;
using Gobmd.Signal;

namespace Gobmd.Cli;

/// <summary><c>--constellation</c>.</summary>
internal sealed class ConstellationFlag
{
    public Option<string> Option { get; } = Flag.Of("--constellation", "FILE",
        "In place of --modulation: 2 to 256 complex points. A point's bits are the binary digits of its index.");

    /// <summary>Null if the flag is not given.</summary>
    public Modulation? Read(ParseResult parsed, InputOptions reading) =>
        parsed.GetValue(Option) is string path ? ConstellationFile.Read(path, reading) : null;
}
