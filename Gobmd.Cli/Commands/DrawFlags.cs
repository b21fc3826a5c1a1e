using System.CommandLine;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Commands;

/// <summary>Some of the link's settings, with which <c>generate</c> and <c>compare</c> draw their problems.</summary>
internal sealed class DrawFlags
{
    private readonly SettingFlags flags;

    public DrawFlags(params string[] names)
    {
        flags = new(LinkSettings.All.Where(setting => names.Contains(setting.Name)));
        flags["users"].Description = "Users; K = 2U.";
    }

    public Option[] Options => flags.Options;

    public (int Antennas, int Users)? DefaultSize
    {
        get;
        init
        {
            field = value;
            flags["antennas"].Description += $" [default: {value?.Antennas}]";
            flags["users"].Description += $" [default: {value?.Users}]";
        }
    }

    public Link Read(ParseResult parsed, Modulation? constellation = null)
    {
        SettingValues values = flags.Read(parsed);
        Complete("antennas", DefaultSize?.Antennas);
        Complete("users", DefaultSize?.Users);
        return LinkSettings.ReadWith(values, new LinkData { Constellation = constellation });

        void Complete(string name, long? size)
        {
            if (parsed.GetResult(flags[name]) is null)
                values.Set(name, size ?? throw new BadInputException("Give the size with --antennas and --users."));
        }
    }
}
