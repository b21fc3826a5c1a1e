using System.CommandLine;
using Gobmd.Cli.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Commands;

internal sealed class SimulateCommand
{
    private readonly StudyFlags study = new();
    private readonly ReportFlags report = new();
    private readonly Option<string> output = Flag.Of("--out", "FILE", "The result file. The same command resumes from it.");

    public static Command Create(Terminal terminal)
    {
        var simulate = new SimulateCommand();
        var command = new Command("simulate", "Measure the error rates of exact and approximate detectors against SNR.");
        Option[] options = [.. simulate.study.Options, simulate.output, .. simulate.report.Options];
        Array.ForEach(options, command.Options.Add);
        command.SetAction(parsed => simulate.Run(parsed, terminal));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        Study plan = study.Read(parsed, terminal);
        string? path = parsed.GetValue(output);
        if (Path.GetExtension(path)?.ToUpperInvariant() is ".CSV" or ".MAT" or ".NPZ")
            throw new BadInputException($"--out {path}: the result file is JSON. Name it .json, and use --csv for a table.");
        if (path is not null)
            AtomicFile.RequireWritable(path);
        report.RequireWritable(parsed, path, study.ChannelFile(parsed));
        var progress = new ProgressLine(terminal);
        StudyOptions options = study.ReadOptions(parsed) with
        {
            Save = path is null ? null : counts => StudyFile.Write(path, counts),
            Progress = progress,
        };
        StudyResult start = plan.Start(options);
        if (path is not null && StudyFile.ReadEarlier(path, start) is StudyResult earlier)
        {
            options = options with { Resume = earlier };
            long trials = earlier.Counts.Sum(point => point.Total.Trials);
            terminal.Error.WriteLine($"Resuming from {path}, which holds {trials:N0} trials.");
        }

        report.WriteHeader(parsed, terminal, start);
        StudyResult result;
        using (progress)
            result = plan.Run(options, terminal.Interrupt);
        if (!result.IsComplete)
            terminal.Error.WriteLine($"Interrupted. {(path is null ? "Only a run with --out" : "The same command")} resumes.");
        return report.WriteRates(parsed, terminal, result);
    }
}
