using System.CommandLine;
using Gobmd.Cli.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Commands;

internal sealed class MergeCommand
{
    private readonly ReportFlags report = new();
    private readonly Option<string> output = Flag.Of("--out", "FILE", "Write the merged result file.");
    private readonly Argument<string[]> files = new("FILE")
    {
        Description = "The result file of every shard, or of one whole study.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create(Terminal terminal)
    {
        var merge = new MergeCommand();
        var command = new Command("merge", "Join the shards of a study and show its error rates.") { merge.files, merge.output };
        Array.ForEach(merge.report.Options, command.Options.Add);
        command.SetAction(parsed => merge.Run(parsed, terminal));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        string[] paths = parsed.GetRequiredValue(files);
        string? target = parsed.GetValue(output);
        report.RequireWritable(parsed, [target, .. paths]);
        StudyResult merged = ShardMerge.Of([.. paths.Select(path => (path, StudyFile.Read(path)))]);
        if (target is not null)
        {
            // Only an earlier result of this same study may be replaced.
            StudyFile.ReadEarlier(target, merged);
            StudyFile.Write(target, merged);
        }
        report.WriteHeader(parsed, terminal, merged);
        return report.WriteRates(parsed, terminal, merged);
    }
}
