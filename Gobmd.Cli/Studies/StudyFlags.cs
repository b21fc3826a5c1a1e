using System.CommandLine;
using Gobmd.Milp.Settings;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>The flags that describe a study and how to run it.</summary>
internal sealed class StudyFlags
{
    // The tool has no detectors of the user's own to give batches to.
    private readonly SettingFlags settings = new(SimulationSettings.All.Where(setting => setting.Name != "batch-size"));
    private readonly InputFlags input = InputFlags.ForChannels();
    private readonly Option<string> channel = Flag.Of("--channel", "FILE", "Draw each channel from the matrices in this file.");
    private readonly ConstellationFlag constellation = new();

    public Option[] Options => [.. settings.Options, channel, constellation.Option, .. input.Options];

    /// <summary>The study that `gobmd simulate` runs with these flags.</summary>
    public static Study Parse(string flags, Terminal terminal)
    {
        var study = new StudyFlags();
        var command = new Command("simulate");
        Array.ForEach(study.Options, command.Options.Add);
        ParseResult parsed = command.Parse(flags);
        return parsed.Errors is [var error, ..] ? throw new BadInputException(error.Message) : study.Read(parsed, terminal);
    }

    public string? ChannelFile(ParseResult parsed) => parsed.GetValue(channel);

    public string? ConstellationFile(ParseResult parsed) => parsed.GetValue(constellation.Option);

    public Study Read(ParseResult parsed, Terminal terminal)
    {
        string? path = ChannelFile(parsed);
        InputOptions reading = input.Read(parsed, terminal);
        if (path is null && (reading.RealForm || reading.Axes.Count > 0))
            throw new BadInputException("--axes and --real-form go with --channel.");
        LinkData data = path is null ? default : Files.Problems.ChannelFile.ReadAny(path, reading);
        return SimulationSettings.ReadStudyWith(
            settings.Read(parsed), data with { Constellation = constellation.Read(parsed, reading) });
    }

    public StudyOptions ReadOptions(ParseResult parsed) => SimulationSettings.ReadOptions(settings.Read(parsed));
}
