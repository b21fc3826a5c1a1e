using System.Diagnostics;
using Gobmd.Files.Arrays;
using Gobmd.Files.Binding;
using Gobmd.Milp;
using Gobmd.Milp.Solving;

namespace Gobmd.Files.Problems;

/// <summary>The problems in a file or in named arrays. They are read as needed, so a stack may have any length.</summary>
public sealed class ProblemSource
{
    private readonly IEnumerable<PendingProblem> pending;
    private readonly InputOptions input;

    private ProblemSource(IEnumerable<PendingProblem> pending, InputOptions input)
    {
        this.pending = pending;
        this.input = input;
    }

    /// <summary>The keys of a problem, as a file spells them.</summary>
    public static IReadOnlyList<string> KeyNames { get; } = [.. Keys.All];

    /// <summary>The number of problems in arrays; null for a file, which is not read ahead.</summary>
    public int? Count { get; private init; }

    /// <summary>With block fading in arrays, the number of channels, each for a run of problems; otherwise null.</summary>
    public int? Blocks { get; private init; }

    /// <summary>The problems in a file of any format. It is opened each time that they are enumerated.</summary>
    public static ProblemSource FromFile(string path, InputOptions? options = null) => FromFiles(path, null, null, options);

    /// <summary>Problems whose H, r or both lie in files of their own. With both, <paramref name="path"/> may be null.</summary>
    public static ProblemSource FromFiles(string? path, string? channelPath, string? receivedPath, InputOptions? options = null)
    {
        if (path is null && (channelPath is null || receivedPath is null))
            throw new BadInputException("Give a file of problems, or both `channel` and `received`.");
        if (Array.FindAll([path, channelPath, receivedPath], each => each == "-").Length > 1)
            throw new BadInputException("Only one input can be -, standard input.");
        options ??= InputOptions.Default;
        return new(ProblemScan.Of(path, channelPath, receivedPath, options), options);
    }

    /// <summary>The problem or stack that some arrays describe, with the keys and layouts of a file.</summary>
    /// <exception cref="BadInputException">A key is missing, or the shapes do not fit.</exception>
    public static ProblemSource FromArrays(ReadOnlySpan<NamedArray> arrays, InputOptions? options = null)
    {
        options ??= InputOptions.Default;
        var given = new List<Variable>(arrays.Length);
        foreach (NamedArray array in arrays)
            given.Add(array.Variable);
        var variables = new ProblemVariables(given, options);
        var stack = new ProblemStack(variables, options);
        new UnusedVariables("", options).WarnOf(variables, areKeys: true);
        stack.WarnOfMisreading(options.Warn);
        return new(PendingProblem.AllOf(stack, ""), options) { Count = stack.Count, Blocks = stack.Blocks };
    }

    /// <summary>The key that a name spells, in any letter case and with or without - and _; null if there is none.</summary>
    public static string? KeyNamed(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Keys.Match(name.Replace("_", "", StringComparison.Ordinal).Replace("-", "", StringComparison.Ordinal));
    }

    /// <summary>Each problem in turn.</summary>
    /// <exception cref="BadInputException">At the first bad one.</exception>
    public IEnumerable<NamedProblem> Read() => pending.Select(next =>
    {
        try
        {
            return next.Parse()();
        }
        catch (Exception fault) when (BadInputException.Covers(fault))
        {
            throw new BadInputException(next.FullPlace is [_, ..] place ? $"{place}: {fault.Message}" : fault.Message, fault);
        }
    });

    /// <summary>
    /// Solves the problems in parallel, or the only one in memory on this thread, and yields the outcomes in order. A bad problem
    /// is refused and costs no other its result. After cancellation it yields what was under way, and ends.
    /// </summary>
    /// <param name="options">How to solve. Side constraints in the input are added to these.</param>
    /// <param name="progress">Gives what is told how the long solve of a problem stands.</param>
    /// <param name="cancellationToken">Stops the solves.</param>
    /// <exception cref="BadInputException">The input as a whole is bad, or cannot be read further.</exception>
    public IEnumerable<Outcome> Solve(
        MlOptions? options = null, Func<Label, IProgress<MlProgress>>? progress = null,
        CancellationToken cancellationToken = default)
    {
        options ??= MlOptions.Default;
        options.Validate();
        return WarnOfMisfits(Count == 1
            ? pending.Select(only => SolveOne(only, options))
            : Batch.Run(pending, options, SolveOne, cancellationToken));

        Outcome SolveOne(PendingProblem next, MlOptions each)
        {
            try
            {
                Func<NamedProblem> build = next.Parse();
                long start = Stopwatch.GetTimestamp();
                NamedProblem named = build();
                if (named.Constraints.Count > 0)
                    each = each with { Constraints = [.. each.Constraints, .. named.Constraints] };
                if (progress is not null)
                    each = each with { Progress = progress(named.Id) };
                MlResult result = MlSolver.SolveMl(named.Problem, each, cancellationToken);
                return new(named, result, (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency, each);
            }
            catch (Exception fault) when (BadInputException.Covers(fault))
            {
                return new(next, fault.Message, each);
            }
        }
    }

    private IEnumerable<Outcome> WarnOfMisfits(IEnumerable<Outcome> outcomes)
    {
        long solved = 0, misfits = 0;
        Label? first = null;
        try
        {
            foreach (Outcome outcome in outcomes)
            {
                solved += outcome.Result is null ? 0 : 1;
                if (outcome.IsMisfit && misfits++ == 0)
                    first = outcome.Id;
                yield return outcome;
            }
        }
        finally
        {
            if (first is not null)
            {
                string example = solved > 1 ? $" (the first is {UserText.Excerpt(first.Text)})" : "";
                input.Warn?.Invoke($"The model does not fit {misfits} of {solved} problem(s){example}: even the best x is far "
                    + "less likely than the stated noise allows. The usual causes are unit-energy symbols (see `unit-energy`), "
                    + "a wrong noise level (N0 = 2 sigma^2) or constellation, and a conjugated H.");
            }
        }
    }
}
