using System.CommandLine;
using Gobmd.Files.Problems;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Commands;

/// <summary>
/// Every flag of a link, with which <c>compare</c> draws its problems. Those that the command has for reading problems as well,
/// such as <c>--modulation</c> and <c>--channel</c>, are borrowed from there.
/// </summary>
internal sealed class ComparedLinkFlags
{
    private const int DefaultAntennas = 18, DefaultUsers = 4;

    private readonly ProblemFlags files;
    private readonly SettingFlags own;

    public ComparedLinkFlags(ProblemFlags files)
    {
        this.files = files;
        own = new(LinkSettings.All.Concat(InputSettings.ForChannels).Where(setting => !files.Options.Any(IsFlagOf(setting))));
        own["antennas"].Description += $" [default: {DefaultAntennas}]";
        own["users"].Description += $" [default: {DefaultUsers}]";
    }

    /// <summary>Those that are not borrowed.</summary>
    public Option[] Options => own.Options;

    /// <summary>The flags for reading problems that a link can use. Those of a file's layout need a file.</summary>
    public IEnumerable<Option> Borrowed(ParseResult parsed)
    {
        bool readsAFile = files.ChannelFile(parsed) is not null || files.ConstellationFile(parsed) is not null;
        IEnumerable<Setting> settings = readsAFile ? LinkSettings.All.Concat(InputSettings.ForChannels) : LinkSettings.All;
        return [.. settings.SelectMany(setting => files.Options.Where(IsFlagOf(setting))), .. files.LinkFiles];
    }

    public Link Read(ParseResult parsed, Terminal terminal)
    {
        SettingValues values = own.Read(parsed);
        InputOptions reading = files.ReadOptions(parsed, terminal);
        bool isRealForm = InputSettings.ReadForChannels(values).RealForm;
        LinkData data = default;
        if (files.ChannelFile(parsed) is string path)
        {
            data = ChannelFile.ReadAny(path, reading with { RealForm = isRealForm });
        }
        else
        {
            if (isRealForm)
                throw new BadInputException("--real-form goes with --channel.");
            Complete("antennas", DefaultAntennas);
            Complete("users", DefaultUsers);
        }
        return LinkSettings.ReadWith(values, data with { Constellation = reading.Modulation });

        void Complete(string name, long size)
        {
            if (parsed.GetResult(own[name]) is null)
                values.Set(name, size);
        }
    }

    private static Func<Option, bool> IsFlagOf(Setting setting) => flag => flag.Name == $"--{setting.Name}";
}
