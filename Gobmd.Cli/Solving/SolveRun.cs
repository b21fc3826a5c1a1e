using System.Diagnostics;
using Gobmd.Cli.Files;
using Gobmd.Cli.Files.Writing;
using Gobmd.Milp;
using Gobmd.Milp.Search;

namespace Gobmd.Cli.Solving;

/// <summary>Solves a stream of problems and reports each as it is done. A bad problem costs no other its result.</summary>
internal sealed class SolveRun(Terminal terminal, MlOptions options, bool json)
{
    private readonly ProgressLine progress = new(terminal);
    private long solved, optimal, refused;

    /// <summary>Returns the exit status.</summary>
    public int Run(IEnumerable<PendingProblem> problems)
    {
        try
        {
            foreach (Outcome outcome in Batch.Run(problems, options, Solve, terminal.Interrupt))
                Report(outcome);
        }
        finally
        {
            progress.Clear();
        }
        if (!json && solved + refused > 1)
            terminal.Output.WriteLine($"{optimal} of {solved + refused} proven optimal{(refused > 0 ? $", {refused} refused" : "")}.");
        bool interrupted = terminal.Interrupt.IsCancellationRequested;
        if (interrupted)
            terminal.Error.WriteLine($"gobmd: Interrupted after {solved + refused} problem(s); any later ones were not read.");
        return refused > 0 ? ExitStatus.BadInput : optimal < solved || interrupted ? ExitStatus.NotProven : ExitStatus.Success;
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
        catch (Exception fault) when (InputFile.IsBadInput(fault))
        {
            return new Refused($"{pending.Place}: {fault.Message}");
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
        progress.Print(terminal.Output, json ? JsonLine.Of(answer.ToRecord(options.Soft)) : answer.ToText());
    }
}
