using System.CommandLine;
using Gobmd.Cli.Studies;
using Gobmd.Files.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Commands;

internal sealed class MergeCommand
{
    private readonly ReportFlags report = new();
    private readonly Option<string> output = Flag.Of("--out", "FILE", "Write the merged result file.");
    private readonly Argument<string[]> files = new("FILE")
    {
        Description = "The result file of every shard, or of whole studies.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create(Terminal terminal)
    {
        var merge = new MergeCommand();
        var command = new Command("merge", "Join the shards of a study, or studies of other SNRs or detectors.")
        {
            merge.files, merge.output,
        };
        Array.ForEach(merge.report.Options, command.Options.Add);
        command.SetAction(parsed => merge.Run(parsed, terminal));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        string[] paths = parsed.GetRequiredValue(files);
        string? target = parsed.GetValue(output);
        report.RequireWritable(parsed, [target, .. paths]);
        StudyResult merged = StudyFile.Merge(paths, target);
        if (!merged.IsComplete)
        {
            terminal.Error.WriteLine(
                "gobmd: Not every detector has run the same trials at every SNR. simulate on the merged file runs the rest.");
        }
        report.WriteHeader(parsed, terminal, merged);
        return report.WriteRates(parsed, terminal, merged);
    }
}
