using System.CommandLine;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Commands;

/// <summary>Some of the link's settings, with which <c>generate</c> draws its problems.</summary>
internal sealed class DrawFlags
{
    private readonly SettingFlags flags;

    public DrawFlags(params string[] names)
    {
        flags = new(LinkSettings.All.Where(setting => names.Contains(setting.Name)));
        flags["users"].Description = "Users; K = 2U.";
    }

    public Option[] Options => flags.Options;

    public Link Read(ParseResult parsed, Modulation? constellation = null)
    {
        SettingValues values = flags.Read(parsed);
        if (parsed.GetResult(flags["antennas"]) is null || parsed.GetResult(flags["users"]) is null)
            throw new BadInputException("Give the size with --antennas and --users.");
        return LinkSettings.ReadWith(values, new LinkData { Constellation = constellation });
    }
}
