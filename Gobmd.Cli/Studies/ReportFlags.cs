using System.CommandLine;
using Gobmd.Files.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>How simulate and merge show a result.</summary>
internal sealed class ReportFlags
{
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON line for each detector and SNR." };
    private readonly Option<string> csv = Flag.Of("--csv", "FILE", "Also write the rates as CSV.");

    public Option[] Options => [csv, json];

    /// <summary>
    /// Refuses now what would otherwise fail, or destroy one of the command's other files, after hours of work.
    /// </summary>
    public void RequireWritable(ParseResult parsed, params string?[] otherFiles)
    {
        if (parsed.GetValue(csv) is not string path)
            return;
        if (AtomicFile.IsAmong(path, otherFiles))
            throw new BadInputException($"--csv would overwrite {path}, which this command also uses.");
        AtomicFile.RequireWritable(path);
    }

    public void WriteHeader(ParseResult parsed, Terminal terminal, StudyResult result) =>
        StudyTable.WriteHeader(parsed.GetValue(json) ? terminal.Error : terminal.Output, result);

    /// <summary>Returns the exit status.</summary>
    public int WriteRates(ParseResult parsed, Terminal terminal, StudyResult result)
    {
        if (parsed.GetValue(json))
        {
            foreach (StudyPoint point in result.Points)
                terminal.Output.WriteLine(point.ToRow().ToJsonString());
        }
        else
        {
            StudyTable.WriteRates(terminal.Output, result);
        }
        foreach (string warning in result.Warnings)
            terminal.Error.WriteLine($"gobmd: {warning}");
        if (parsed.GetValue(csv) is string path)
            StudyFile.WriteCsv(path, result.Points.Select(point => point.ToRow()));
        return result.Points.Any(point => point.Limited > 0) ? ExitStatus.NotProven : ExitStatus.Success;
    }
}
