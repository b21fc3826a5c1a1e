using System.CommandLine;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli;

/// <summary>A flag for each of some settings.</summary>
internal sealed class SettingFlags
{
    private readonly Setting[] settings;

    public SettingFlags(IEnumerable<Setting> settings)
    {
        this.settings = [.. settings];
        Options = Array.ConvertAll(this.settings, Create);
    }

    public Option[] Options { get; }

    /// <summary>The flag of a setting, for a command that words its help otherwise or gives it an alias.</summary>
    public Option this[string name] => Options[Array.FindIndex(settings, setting => setting.Name == name)];

    public SettingValues Read(ParseResult parsed)
    {
        var values = new SettingValues(settings);
        for (int i = 0; i < settings.Length; i++)
        {
            _ = Options[i] switch
            {
                Option<bool> flag when parsed.GetValue(flag) => values.Set(settings[i].Name, true),
                Option<string> flag when parsed.GetValue(flag) is string text => values.Set(settings[i].Name, text),
                Option<string[]> flag when parsed.GetValue(flag) is [_, ..] texts => values.Set(settings[i].Name, texts),
                _ => values,
            };
        }
        return values;
    }

    private static Option Create(Setting setting)
    {
        string flag = $"--{setting.Name}", help = Setting.AsFlags(setting.Help);
        return setting.Kind switch
        {
            SettingKind.Switch => new Option<bool>(flag) { Description = help },
            SettingKind.Texts => new Option<string[]>(flag) { Description = help, HelpName = setting.ValueName },
            _ => Flag.Of(flag, setting.ValueName, setting.Default is null or "" ? help : $"{help} [default: {setting.Default}]"),
        };
    }
}
