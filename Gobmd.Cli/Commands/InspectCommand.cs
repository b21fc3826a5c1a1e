using System.CommandLine;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd inspect</c>.</summary>
internal sealed class InspectCommand : Command
{
    private readonly Argument<string> path = new("file") { Description = "Any file that solve reads; - for standard input." };
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object per variable." };
    private readonly SettingFlags text = new(InputSettings.ForListing);

    public InspectCommand(Terminal terminal) : base("inspect", "List a file's variables, with their shapes, types and sums.")
    {
        Arguments.Add(path);
        Options.Add(json);
        foreach (Option flag in text.Options)
            Options.Add(flag);
        SetAction(parsed => Run(
            parsed.GetRequiredValue(path), parsed.GetValue(json), InputSettings.ReadForListing(text.Read(parsed)), terminal));
    }

    private static int Run(string path, bool json, InputOptions options, Terminal terminal)
    {
        var file = FileListing.Of(path, options with
        {
            StandardInput = terminal.OpenInput,
            Interrupt = terminal.Interrupt,
            Warn = warning => terminal.Error.WriteLine($"gobmd: warning: {Setting.AsFlags(warning)}"),
        });
        if (json)
        {
            foreach (ListedVariable variable in file.Variables)
                terminal.Output.WriteLine(JsonLine.Of(variable.ToRecord()));
        }
        else
        {
            string extent = file.Records > 1 ? $", {file.Records} records; the first holds" : "";
            terminal.Output.WriteLine($"{file.Name}: {file.Format}{extent}");
            string[] titles = ["name", "shape", "type", "sum"];
            TextTable.WriteColumns(terminal.Output, "  ", titles.Length, [titles, .. file.Variables.Select(v => v.ToCells())]);
            foreach (string other in file.OtherFiles)
                terminal.Output.WriteLine($"It also reads {other}");
        }
        List<string> faults = [.. file.Variables.Select(variable => variable.Fault).OfType<string>()];
        faults.ForEach(fault => terminal.Error.WriteLine($"gobmd: {Setting.AsFlags(fault)}"));
        return faults.Count > 0 ? ExitStatus.BadInput : ExitStatus.Success;
    }
}
