using System.CommandLine;
using Gobmd.Files.Problems;

namespace Gobmd.Cli.Commands;

/// <summary>The argument and flags of <c>solve</c> and <c>compare</c> that say which problems to read, and how.</summary>
internal sealed class ProblemFlags(string fileHelp)
{
    private readonly Option<string> channel = Flag.Of("--channel", "FILE",
        "A file that holds H, antennas x users, for symbols whose parts are +-1, +-3, ... unless --unit-energy is given.");
    private readonly Option<string> received = Flag.Of("--received", "FILE", "A file that holds r.");
    private readonly ConstellationFlag constellation = new();

    public Argument<string?> File { get; } = new("file") { Description = fileHelp, Arity = ArgumentArity.ZeroOrOne };

    public InputFlags Input { get; } = InputFlags.ForProblems();

    public Option[] Options => [channel, received, constellation.Option, .. Input.Options];

    /// <summary>The files that a link can be drawn from too.</summary>
    public Option[] LinkFiles => [channel, constellation.Option];

    /// <summary>The first file of the problems. Null if none is named, or only channels with nothing received.</summary>
    public string? ProblemPath(ParseResult parsed) =>
        (parsed.GetValue(File) ?? parsed.GetValue(received)) is null ? null : Paths(parsed)[0];

    public string? ChannelFile(ParseResult parsed) => parsed.GetValue(channel);

    /// <summary>Every file that is named.</summary>
    public string[] Paths(ParseResult parsed) =>
        [.. new[] { parsed.GetValue(File), parsed.GetValue(channel), parsed.GetValue(received) }.OfType<string>()];

    public string? ConstellationFile(ParseResult parsed) => parsed.GetValue(constellation.Option);

    public InputOptions ReadOptions(ParseResult parsed, Terminal terminal)
    {
        InputOptions options = Input.Read(parsed, terminal);
        if (ConstellationFile(parsed) is null)
            return options;
        return options.Modulation is null
            ? options with { Modulation = constellation.Read(parsed, options) }
            : throw new BadInputException("Give either --modulation or --constellation, not both.");
    }

    public ProblemSource Read(ParseResult parsed, Terminal terminal) => ProblemSource.FromFiles(
        parsed.GetValue(File), parsed.GetValue(channel), parsed.GetValue(received), ReadOptions(parsed, terminal));
}
