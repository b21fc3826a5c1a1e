using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;
using Gobmd.Milp;
using Gobmd.Signal;

namespace Gobmd.Files.Problems;

/// <summary>A problem from a file. Its id is its position, from 1, unless the file gives one.</summary>
internal sealed record NamedProblem(Label Id, DetectionProblem Problem, LinearConstraint[] Constraints);

/// <summary>A problem that has been found but not yet parsed or checked, so that any thread can do that.</summary>
/// <param name="Place">The file and the line or position, for messages.</param>
/// <param name="Parse">Parses, and returns the step that builds. Either throws for bad input.</param>
internal sealed record PendingProblem(string Place, Func<Func<NamedProblem>> Parse);

/// <summary>The problems in a file of any format, read lazily and in bounded memory.</summary>
internal sealed class ProblemFile
{
    private const int MostWarnings = 20;

    private readonly InputOptions options;
    private readonly HashSet<string> warned = [];

    private ProblemFile(InputOptions options) => this.options = options;

    /// <summary>Each problem in turn. The first bad one throws <see cref="BadInputException"/>.</summary>
    public static IEnumerable<NamedProblem> Read(string path, InputOptions? options = null) =>
        Scan(path, options ?? new InputOptions())
            .Select(pending => InputFile.At(pending.Place, () => pending.Parse()()));

    /// <summary>Each problem in turn, unparsed. The path is null when H and r come from files of their own.</summary>
    public static IEnumerable<PendingProblem> Scan(string? path, InputOptions options) =>
        new ProblemFile(options).Scan(path);

    private IEnumerable<PendingProblem> Scan(string? path)
    {
        using InputFile? file = Open(path), channel = Open(options.ChannelPath), received = Open(options.ReceivedPath);
        string name = file?.Name ?? $"{channel?.Name} and {received?.Name}";
        Dictionary<string, Variable> apart = [];
        Take(Keys.Channel, channel, apart);
        Take(Keys.Received, received, apart);
        InputOptions rest = options with { Names = new(options.Names) };
        foreach (string key in apart.Keys)
            rest.Names.Remove(key);

        long position = 1;
        foreach (Record record in file?.Records() ?? [new Record(name, () => [])])
        {
            if (position > 1)
            {
                long at = position++;
                yield return new PendingProblem(record.Place, () => Single(StackOf(record), at));
                continue;
            }
            // The first record may be the only one and hold a whole stack, which is shared out from here.
            foreach (PendingProblem pending in Unstack(record.Place, () => StackOf(record)))
            {
                position++;
                yield return pending;
            }
        }
        if (position == 1)
            throw new BadInputException($"{name}: It holds no problem.");

        ProblemStack StackOf(Record record)
        {
            var variables = new ProblemVariables(record.Read(), rest);
            foreach ((string key, Variable variable) in apart)
                variables.Set(key, variable);
            var stack = new ProblemStack(variables, options);
            WarnOfUnused(variables.Unused, name, file?.Format == FileFormat.Json);
            return stack;
        }
    }

    private static Func<NamedProblem> Single(ProblemStack stack, long position) => stack.Count == 1
        ? stack.Read(position).First()
        : throw new BadInputException(
            $"It holds a stack of {stack.Count} problems, but in a file of several records each holds one.");

    private static IEnumerable<PendingProblem> Unstack(string place, Func<ProblemStack> open)
    {
        ProblemStack? stack = null;
        try
        {
            stack = open();
        }
        catch (Exception fault) when (InputFile.IsBadInput(fault))
        {
            return [new PendingProblem(place, () => throw fault)];
        }
        return InputFile.EachAt(place, stack.Read(1))
            .Select(
                (build, index) => new PendingProblem(stack.Count == 1 ? place : $"{place}, problem {index + 1}", () => build));
    }

    private InputFile? Open(string? path) => path is null ? null : InputFile.Open(path, options.StandardInput);

    private void Take(string key, InputFile? file, Dictionary<string, Variable> apart)
    {
        if (file?.Variables() is List<Variable> variables)
        {
            apart[key] = InputFile.At(
                file.Name, () => ProblemVariables.Pick(variables, key, options.Names.GetValueOrDefault(key)));
        }
    }

    /// <summary>
    /// A misspelt optional key would change the answer unnoticed. Saved workspaces hold much else, so they get one line.
    /// </summary>
    private void WarnOfUnused(List<Variable> unused, string name, bool isJson)
    {
        lock (warned)
        {
            unused.RemoveAll(variable => !MayBeMeant(variable) || warned.Count >= MostWarnings || !warned.Add(variable.Name));
            if (unused.Count == 0)
                return;
            string names = string.Join(", ", unused.Select(variable => $"'{NumberText.Excerpt(variable.Name)}'"));
            string kind = (isJson ? "unknown key" : "variable") + (unused.Count > 1 ? "s" : "");
            string hint = unused.Exists(IsModulation) ? " Set the constellation with levels or --modulation." : "";
            options.Warn?.Invoke($"warning: {name}: Ignoring the {kind} {names}.{hint}");
        }

        bool MayBeMeant(Variable variable) => isJson || variable.IsNumeric || variable.Name == Keys.Id || IsModulation(variable);

        static bool IsModulation(Variable variable) => variable.Name.Equals("modulation", StringComparison.OrdinalIgnoreCase);
    }
}
