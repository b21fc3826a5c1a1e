using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Gobmd.Files.Formats;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;
using Gobmd.Milp;
using Gobmd.Milp.Solving;

namespace Gobmd.Cli.Solving;

/// <summary>Solves a stream of problems and reports each as it is done. A bad problem costs no other its result.</summary>
internal sealed class SolveRun(Terminal terminal, MlOptions options, bool json, RecordFile? output)
{
    private readonly ProgressLine progress = new(terminal);
    private long solved, optimal, refused;
    private ExceptionDispatchInfo? fault;

    /// <summary>Returns the exit status.</summary>
    public int Run(IEnumerable<PendingProblem> problems)
    {
        using IEnumerator<Outcome> outcomes = Batch.Run(problems, options, Solve, terminal.Interrupt).GetEnumerator();
        if (output is not null)
            output.Write(Records(outcomes, output));
        else
            terminal.EndWithOutput?.Invoke();
        while (output is null && Advance(outcomes))
            Report(outcomes.Current);
        fault?.Throw();
        if (!json && (solved + refused > 1 || output is not null))
        {
            terminal.Output.WriteLine(
                $"{optimal} of {solved + refused} proven optimal{(refused > 0 ? $", {refused} refused" : "")}."
                + (output is null ? "" : $" The results are in {output.Name}."));
        }
        bool interrupted = terminal.Interrupt.IsCancellationRequested;
        if (interrupted)
            terminal.Error.WriteLine($"gobmd: Interrupted after {solved + refused} problem(s); any later ones were not read.");
        return refused > 0 ? ExitStatus.BadInput : optimal < solved || interrupted ? ExitStatus.NotProven : ExitStatus.Success;
    }

    /// <summary>A fault ends the sequence and is raised later, so that the results before it still reach the file.</summary>
    private bool Advance(IEnumerator<Outcome> outcomes)
    {
        try
        {
            return outcomes.MoveNext();
        }
        catch (Exception exception)
        {
            fault = ExceptionDispatchInfo.Capture(exception);
            return false;
        }
        finally
        {
            progress.Clear();
        }
    }

    private IEnumerable<Field[]> Records(IEnumerator<Outcome> outcomes, RecordFile file)
    {
        while (Advance(outcomes))
        {
            Report(outcomes.Current);
            if (outcomes.Current is Solved answer)
                yield return answer.ToRecord(options.Soft);
            else if (file.IsTable)
                yield return Refused.Placeholder(solved + refused, options.Soft);
        }
        if (solved > 0)
            yield break;
        fault?.Throw();
        throw new BadInputException($"No problem was solved, so {file.Name} was not written.");
    }

    private Outcome Solve(PendingProblem pending, MlOptions each)
    {
        try
        {
            Func<NamedProblem> build = pending.Parse();
            long start = Stopwatch.GetTimestamp();
            NamedProblem named = build();
            each = each with { Constraints = named.Constraints, Progress = progress.For(named.Id.Text) };
            MlResult result = MlSolver.SolveMl(named.Problem, each, terminal.Interrupt);
            double seconds = (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;
            return new Solved(named.Id, result, named.Problem.Channel.IsComplex, seconds);
        }
        catch (Exception refusal) when (InputFile.IsBadInput(refusal))
        {
            return new Refused($"{pending.Place}: {refusal.Message}");
        }
    }

    private void Report(Outcome outcome)
    {
        if (outcome is not Solved answer)
        {
            refused++;
            progress.Print(terminal.Error, $"gobmd: {((Refused)outcome).Message}");
            return;
        }
        solved++;
        optimal += answer.Result.Status == MlStatus.Optimal ? 1 : 0;
        if (json || output is null)
            progress.Print(terminal.Output, json ? JsonLine.Of(answer.ToRecord(options.Soft)) : answer.ToText());
    }
}
