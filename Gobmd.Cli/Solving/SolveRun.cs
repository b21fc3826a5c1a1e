using System.Runtime.ExceptionServices;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;
using Gobmd.Milp;

namespace Gobmd.Cli.Solving;

/// <summary>Solves a stream of problems and reports each as it is done. A bad problem costs no other its result.</summary>
internal sealed class SolveRun
{
    private readonly Terminal terminal;
    private readonly bool json;
    private readonly RecordFile? output;
    private readonly SolveProgress progress;
    private readonly RefusalLog refusals;
    private long solved, optimal;
    private ExceptionDispatchInfo? fault;

    public SolveRun(Terminal terminal, bool json, RecordFile? output)
    {
        this.terminal = terminal;
        this.json = json;
        this.output = output;
        progress = new(terminal);
        refusals = new(message => progress.Print(terminal.Error, $"gobmd: {message}"));
    }

    private long Total => solved + refusals.Count;

    /// <summary>Returns the exit status.</summary>
    public int Run(ProblemSource problems, MlOptions options)
    {
        using IEnumerator<Outcome> outcomes =
            problems.Solve(options, id => progress.For(id.ToString()), terminal.Interrupt).GetEnumerator();
        if (output is not null)
            output.Write(Records(outcomes, output));
        else
            terminal.EndWithOutput?.Invoke();
        while (output is null && Advance(outcomes))
            Report(outcomes.Current);
        fault?.Throw();
        if (!json && (Total > 1 || output is not null))
        {
            terminal.Output.WriteLine(
                $"{optimal} of {Total} proven optimal{(Total > solved ? $", {refusals.Count} refused" : "")}."
                + (output is null ? "" : $" The results are in {output.Name}."));
        }
        bool interrupted = terminal.Interrupt.IsCancellationRequested;
        if (interrupted)
            terminal.Error.WriteLine($"gobmd: Interrupted after {Total} problem(s); any later ones were not read.");
        return Total > solved ? ExitStatus.BadInput : optimal < solved || interrupted ? ExitStatus.NotProven : ExitStatus.Success;
    }

    /// <summary>A fault ends the sequence and is raised later, so that the results before it still reach the file.</summary>
    private bool Advance(IEnumerator<Outcome> outcomes)
    {
        try
        {
            if (outcomes.MoveNext())
                return true;
        }
        catch (Exception exception)
        {
            fault = ExceptionDispatchInfo.Capture(exception);
        }
        finally
        {
            progress.Clear();
        }
        refusals.EndRun(Total);
        return false;
    }

    private IEnumerable<Field[]> Records(IEnumerator<Outcome> outcomes, RecordFile file)
    {
        while (Advance(outcomes))
        {
            Report(outcomes.Current);
            if (outcomes.Current.Result is not null || file.IsTable)
                yield return outcomes.Current.ToRecord();
        }
        if (solved > 0)
            yield break;
        fault?.Throw();
        throw new BadInputException($"No problem was solved, so {file.Name} was not written.");
    }

    private void Report(Outcome outcome)
    {
        if (outcome.Result is not MlResult result)
        {
            refusals.Add(outcome);
            return;
        }
        refusals.EndRun();
        solved++;
        optimal += result.Status == MlStatus.Optimal ? 1 : 0;
        if (json || output is null)
            progress.Print(terminal.Output, json ? JsonLine.Of(outcome.ToRecord()) : OutcomeText.Of(outcome, result));
    }
}
