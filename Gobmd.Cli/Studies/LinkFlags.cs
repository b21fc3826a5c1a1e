using System.CommandLine;
using Gobmd.Cli.Input;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>The flags that say where a study's problems come from.</summary>
internal sealed class LinkFlags
{
    private readonly InputFlags input = new();
    private readonly Option<string> antennas = Flag.Of("--antennas", "A", "Receive antennas; N = 2A.");
    private readonly Option<string> users = Flag.Of("--users", "U", "Users; K = 2U. With --channel, the first U.");
    private readonly Option<string> channel = Flag.Of("--channel", "FILE", "Draw each channel from the matrices in this file.");
    private readonly Option<bool> equalPower =
        new("--equal-power") { Description = "With --channel: scale every user to the same power." };
    private readonly Option<string> correlation = Flag.Of("--correlation", "RHO", "Between neighbouring antennas.");
    private readonly Option<string> userCorrelation = Flag.Of("--user-correlation", "RHO", "Between neighbouring users.");
    private readonly Option<string> estimationError =
        Flag.Of("--estimation-error", "NMSE", "Detectors see H + E; the power of E over H's.");
    private readonly Option<string> modulation =
        Flag.Of("--modulation", "qpsk|16qam|64qam", "The constellation (default: qpsk).");
    private readonly Option<string> bits = Flag.Of("--bits", "1..8", "Bits of the uniform converter (default: 1).");
    private readonly Option<string> thresholds =
        Flag.Of("--thresholds", "LIST", "Any converter, in standard deviations of its input.");
    private readonly Option<string> dither =
        Flag.Of("--dither", "D", "Known Gaussian dither, D times the received signal's RMS.");
    private readonly Option<string> priorSigma =
        Flag.Of("--prior-sigma", "S", "Give each bit a prior LLR of standard deviation S.");
    private readonly Option<string> knownUsers =
        Flag.Of("--known-users", "M", "The first M users' symbols are known, and not counted.");

    public Option[] Options =>
    [
        antennas, users, channel, .. input.ForChannels, equalPower, correlation, userCorrelation, estimationError,
        modulation, bits, thresholds, dither, priorSigma, knownUsers,
    ];

    public string? ChannelFile(ParseResult parsed) => parsed.GetValue(channel);

    public Link Read(ParseResult parsed, Terminal terminal) => ReadChannels(parsed, terminal) with
    {
        EstimationError = parsed.Number(estimationError) ?? 0,
        Modulation = StudySettings.ModulationNamed(parsed.GetValue(modulation) ?? "qpsk"),
        ConverterBits = parsed.Int(bits) ?? 1,
        Thresholds = NumberList.Parse(thresholds.Name, parsed.GetValue(thresholds) ?? ""),
        Dither = parsed.Number(dither) ?? 0,
        PriorSigma = parsed.Number(priorSigma) ?? 0,
        KnownUsers = parsed.Int(knownUsers) ?? 0,
    };

    private Link ReadChannels(ParseResult parsed, Terminal terminal) =>
        ChannelFile(parsed) is string path ? FromFile(path, parsed, terminal) : Fading(parsed);

    private Link Fading(ParseResult parsed)
    {
        if (parsed.Int(antennas) is not int rows || parsed.Int(users) is not int columns)
            throw new BadInputException("Give the size with --antennas and --users, or give channels with --channel.");
        if (parsed.GetValue(equalPower))
            throw new BadInputException("--equal-power goes with --channel.");
        ChannelModel model = ChannelModel.Correlated(parsed.Number(correlation) ?? 0, parsed.Number(userCorrelation) ?? 0);
        return new Link(rows, columns) { Channels = model };
    }

    private Link FromFile(string path, ParseResult parsed, Terminal terminal)
    {
        if (parsed.Number(correlation) is not null || parsed.Number(userCorrelation) is not null)
            throw new BadInputException("--correlation and --user-correlation do not go with --channel.");
        Channel[] set = [.. Files.Problems.ChannelFile.Load(path, input.Read(parsed, terminal)).Select(Channel.From)];
        ChannelModel model = ChannelModel.FromSet(set, parsed.Int(users), parsed.GetValue(equalPower));
        int rows = parsed.Int(antennas) ?? set[0].Rows / 2, columns = parsed.Int(users) ?? set[0].Columns / 2;
        return new Link(rows, columns) { Channels = model };
    }
}
