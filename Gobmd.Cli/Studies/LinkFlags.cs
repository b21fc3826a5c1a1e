using System.CommandLine;
using Gobmd.Cli.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;
using static Gobmd.Cli.Studies.StudyFlags;

namespace Gobmd.Cli.Studies;

/// <summary>The flags that say where a study's problems come from.</summary>
internal sealed class LinkFlags
{
    private readonly InputFlags input = new();
    private readonly Option<int?> antennas = Flag<int?>("--antennas", "A", "Receive antennas; N = 2A.");
    private readonly Option<int?> users = Flag<int?>("--users", "U", "Users; K = 2U. With --channel, the first U.");
    private readonly Option<string> channel =
        Flag<string>("--channel", "FILE", "Draw each channel from the matrices in this file.");
    private readonly Option<bool> equalPower =
        new("--equal-power") { Description = "With --channel: scale every user to the same power." };
    private readonly Option<double> correlation = Flag<double>("--correlation", "RHO", "Between neighbouring antennas.");
    private readonly Option<double> userCorrelation = Flag<double>("--user-correlation", "RHO", "Between neighbouring users.");
    private readonly Option<double> estimationError =
        Flag<double>("--estimation-error", "NMSE", "Detectors see H + E; the power of E over H's.");
    private readonly Option<string> modulation =
        Flag<string>("--modulation", "qpsk|16qam|64qam", "The constellation (default: qpsk).");
    private readonly Option<int?> bits = Flag<int?>("--bits", "1..8", "Bits of the uniform converter (default: 1).");
    private readonly Option<string> thresholds =
        Flag<string>("--thresholds", "LIST", "Any converter, in standard deviations of its input.");
    private readonly Option<double> dither =
        Flag<double>("--dither", "D", "Known Gaussian dither, D times the received signal's RMS.");
    private readonly Option<double> priorSigma =
        Flag<double>("--prior-sigma", "S", "Give each bit a prior LLR of standard deviation S.");
    private readonly Option<int> knownUsers =
        Flag<int>("--known-users", "M", "The first M users' symbols are known, and not counted.");

    public Option[] Options =>
    [
        antennas, users, channel, .. input.ForChannels, equalPower, correlation, userCorrelation, estimationError,
        modulation, bits, thresholds, dither, priorSigma, knownUsers,
    ];

    public string? ChannelFile(ParseResult parsed) => parsed.GetValue(channel);

    public Link Read(ParseResult parsed, Terminal terminal) => ReadChannels(parsed, terminal) with
    {
        EstimationError = parsed.GetValue(estimationError),
        Modulation = StudySettings.ModulationNamed(parsed.GetValue(modulation) ?? "qpsk"),
        Bits = parsed.GetValue(bits) ?? 1,
        Thresholds = NumberList.Parse(thresholds.Name, parsed.GetValue(thresholds) ?? ""),
        Dither = parsed.GetValue(dither),
        PriorSigma = parsed.GetValue(priorSigma),
        KnownUsers = parsed.GetValue(knownUsers),
    };

    private Link ReadChannels(ParseResult parsed, Terminal terminal) =>
        ChannelFile(parsed) is string path ? FromFile(path, parsed, terminal) : Fading(parsed);

    private Link Fading(ParseResult parsed)
    {
        if (parsed.GetValue(antennas) is not int rows || parsed.GetValue(users) is not int columns)
            throw new BadInputException("Give the size with --antennas and --users, or give channels with --channel.");
        if (parsed.GetValue(equalPower))
            throw new BadInputException("--equal-power goes with --channel.");
        ChannelModel model = ChannelModel.Correlated(parsed.GetValue(correlation), parsed.GetValue(userCorrelation));
        return new Link(rows, columns) { Channels = model };
    }

    private Link FromFile(string path, ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(correlation) != 0 || parsed.GetValue(userCorrelation) != 0)
            throw new BadInputException("--correlation and --user-correlation do not go with --channel.");
        Channel[] set = [.. Files.ChannelFile.Load(path, terminal, input.Read(parsed)).Select(Channel.From)];
        ChannelModel model = ChannelModel.FromSet(set, parsed.GetValue(users), parsed.GetValue(equalPower));
        int rows = parsed.GetValue(antennas) ?? set[0].Rows / 2, columns = parsed.GetValue(users) ?? set[0].Columns / 2;
        return new Link(rows, columns) { Channels = model };
    }
}
