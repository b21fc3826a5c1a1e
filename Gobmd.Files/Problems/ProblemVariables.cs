using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;

namespace Gobmd.Files.Problems;

/// <summary>The variables of a file or record, matched to the keys of a problem.</summary>
internal sealed class ProblemVariables
{
    private const int LongestList = 30;

    private readonly List<Variable> all;
    private readonly Dictionary<string, Variable> byKey = [];

    public ProblemVariables(List<Variable> variables, InputOptions options)
    {
        all = variables;
        foreach (string key in Keys.All)
        {
            bool renamed = options.Names.TryGetValue(key, out string? name);
            if (name == "")
                continue;
            Variable? match = Find(variables, name ?? key);
            if (renamed && match is null)
                throw Missing(variables, name!, key);
            if (match is not null && (renamed || !options.Names.ContainsValue(match.Name)))
                byKey[key] = match;
        }
    }

    public Variable? Id => byKey.GetValueOrDefault(Keys.Id);

    public List<Variable> Unused => all.FindAll(variable => !byKey.ContainsValue(variable));

    /// <summary>The variable of that name; failing that, the only one that spells it in another letter case.</summary>
    public static Variable? Find(List<Variable> variables, string name)
    {
        List<Variable> matches = variables.FindAll(variable => variable.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (matches.Count > 1 && matches.Exists(variable => variable.Name == name))
            matches.RemoveAll(variable => variable.Name != name);
        return matches.Count > 1
            ? throw new BadInputException($"{name} is given more than once: {Describe(matches)}.")
            : matches.Count == 1 ? matches[0] : null;
    }

    /// <summary>The array for one key from a file of its own: the one so named, or the only one there.</summary>
    public static Variable Pick(List<Variable> variables, string key, string? name)
    {
        if (Find(variables, name ?? key) is Variable named)
            return RequireNumeric(named);
        List<Variable> arrays = variables.FindAll(
            variable => variable.Defect is not null || (variable.IsNumeric && variable.Count > 1));
        if (name is null && (variables.Count == 1 || arrays.Count == 1))
            return RequireNumeric(arrays.Count == 1 ? arrays[0] : variables[0]);
        throw Missing(variables, name ?? key, key);
    }

    public static string Describe(List<Variable> variables) => variables.Count == 0 ? "nothing"
        : string.Join(", ", variables.Take(LongestList).Select(variable => NumberText.Excerpt(variable.ToString(), 120)))
            + (variables.Count > LongestList ? $" and {variables.Count - LongestList} more" : "");

    public void Set(string key, Variable variable) => byKey[key] = variable;

    public void MarkUnused(string key) => byKey.Remove(key);

    /// <summary>The numbers under a key; null if it is absent or empty, which is how MATLAB says "none".</summary>
    public Variable? Optional(string key) =>
        byKey.TryGetValue(key, out Variable? variable) && RequireNumeric(variable).Count > 0 ? variable : null;

    public Variable Required(string key) =>
        Optional(key) ?? throw (byKey.ContainsKey(key) ? new BadInputException($"{key} is empty.") : Missing(all, key, key));

    private static Variable RequireNumeric(Variable variable) => variable.IsNumeric
        ? variable
        : throw new BadInputException(
            variable.Defect ?? $"{NumberText.Excerpt(variable.ToString(), 120)} is not an array of numbers.");

    private static BadInputException Missing(List<Variable> variables, string name, string key)
    {
        if (variables is [{ Name: InputFile.Unnamed } only] && name == key)
        {
            return new(only.Defect
                ?? $"It holds one {only.ShapeText} array, not a whole problem. Use --channel FILE --received FILE --sigma S.");
        }
        bool hasStruct = variables.Exists(variable => variable.Type.Contains("struct", StringComparison.Ordinal));
        return new($"There is no {name}; it holds {Describe(variables)}. Choose by name with --var {key}=NAME."
            + (hasStruct ? " The fields of a struct are not read; save it with save -struct." : ""));
    }
}
