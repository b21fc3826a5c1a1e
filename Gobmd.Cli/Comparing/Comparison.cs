using System.Diagnostics;
using Gobmd.Cli.Solving;
using Gobmd.Milp;

namespace Gobmd.Cli.Comparing;

/// <summary>Problems that are compared together. They are enumerated once for each engine.</summary>
internal sealed record ProblemSet(string Title, double? SnrDb, IEnumerable<NamedProblem> Problems);

/// <summary>Runs the engines one after another on each set, so that none is timed with another's data in the cache.</summary>
internal sealed class Comparison(Terminal terminal, MlEngine[] engines, MlOptions shared, bool asJson)
{
    private static readonly TimeSpan WarmUpTime = TimeSpan.FromSeconds(0.3);

    private readonly SolveProgress progress = new(terminal);

    public int Run(ProblemSet[] sets)
    {
        bool agreed = true;
        foreach (ProblemSet set in sets.TakeWhile(_ => !terminal.Interrupt.IsCancellationRequested))
        {
            // Before any long run, so that an engine's refusal comes at once.
            foreach (MlEngine engine in engines)
                WarmUp(engine, set.Problems.First());
            EngineRuns[] runs = [.. engines.Select(engine => Time(engine, set)).Where(timed => timed.Results.Count > 0)];
            progress.Clear();
            var agreement = new Agreement(runs);
            if (asJson)
                ComparisonReport.WriteJson(terminal.Output, set, runs, agreement);
            else
                ComparisonReport.WriteTable(terminal.Output, set, runs, agreement);
            foreach (string conflict in agreement.Conflicts)
                terminal.Error.WriteLine($"gobmd: {set.Title}: {conflict}");
            agreed &= agreement.Conflicts.Count == 0;
        }
        if (terminal.Interrupt.IsCancellationRequested)
            terminal.Error.WriteLine("gobmd: Interrupted; only the solves that had finished are counted.");
        if (!agreed)
            return ExitStatus.Failure;
        return terminal.Interrupt.IsCancellationRequested ? ExitStatus.NotProven : ExitStatus.Success;
    }

    // The first solves pay for compiling code and loading libraries.
    private void WarmUp(MlEngine engine, NamedProblem problem)
    {
        long start = Stopwatch.GetTimestamp();
        for (int solves = 0; solves < 2 || (solves < 5000 && Stopwatch.GetElapsedTime(start) < WarmUpTime); solves++)
            Solve(problem, shared with { Engine = engine, TimeLimit = WarmUpTime });
    }

    private EngineRuns Time(MlEngine engine, ProblemSet set)
    {
        var runs = new EngineRuns(engine, []);
        foreach (NamedProblem problem in set.Problems)
        {
            MlResult result = Solve(
                problem, shared with { Engine = engine, Progress = progress.For($"{problem.Id} {engine.Name()}") });
            if (terminal.Interrupt.IsCancellationRequested)
                break;
            double log = result.Symbols.Length > 0 ? problem.Problem.LogObjective(result.Symbols) : double.PositiveInfinity;
            runs.Results.Add(new(problem.Id, result, log));
        }
        return runs;
    }

    private MlResult Solve(NamedProblem problem, MlOptions options) =>
        MlSolver.SolveMl(problem.Problem, options with { Constraints = problem.Constraints }, terminal.Interrupt);
}
