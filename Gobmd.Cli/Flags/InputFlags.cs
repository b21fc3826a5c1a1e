using System.CommandLine;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli;

/// <summary>The flags that the readers' messages refer to. Every command that reads problems or channels takes them.</summary>
internal sealed class InputFlags(IReadOnlyList<Setting> settings, Func<SettingValues, InputOptions> read)
{
    private readonly SettingFlags flags = new(settings);

    public Option[] Options => flags.Options;

    public Option this[string name] => flags[name];

    public static InputFlags ForProblems() => new(InputSettings.ForProblems, InputSettings.ReadForProblems);

    public static InputFlags ForChannels() => new(InputSettings.ForChannels, InputSettings.ReadForChannels);

    public InputOptions Read(ParseResult parsed, Terminal terminal) => read(flags.Read(parsed)) with
    {
        StandardInput = terminal.OpenInput,
        Interrupt = terminal.Interrupt,
        Warn = warning => terminal.Error.WriteLine($"gobmd: warning: {Setting.AsFlags(warning)}"),
        Note = note => terminal.Error.WriteLine($"gobmd: note: {Setting.AsFlags(note)}"),
    };
}
