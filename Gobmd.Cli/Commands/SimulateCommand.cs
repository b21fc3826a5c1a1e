using System.CommandLine;
using Gobmd.Cli.Studies;
using Gobmd.Files.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Commands;

internal sealed class SimulateCommand
{
    private readonly StudyFlags study = new();
    private readonly ReportFlags report = new();
    private readonly Option<string> output =
        Flag.Of("--out", "FILE", "The result file. Running again resumes it, or adds trials, SNRs or detectors.");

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
        report.RequireWritable(parsed, path, study.ChannelFile(parsed), study.ConstellationFile(parsed));
        StudyResult result;
        using (var progress = new ProgressLine(terminal))
        {
            StudyOptions options = study.ReadOptions(parsed) with
            {
                Started = start => report.WriteHeader(parsed, terminal, start),
                Progress = progress,
            };
            result = path is null
                ? plan.Run(options, terminal.Interrupt)
                : StudyFile.Run(plan, path, options, progress.Tell, terminal.Interrupt);
        }
        if (!result.IsComplete)
            terminal.Error.WriteLine($"Interrupted. {(path is null ? "Only a run with --out" : "The same command")} resumes.");
        int status = report.WriteRates(parsed, terminal, result);
        return result.IsComplete ? status : ExitStatus.NotProven;
    }
}
