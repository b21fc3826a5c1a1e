using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Finds variables by name or path. Letter case counts only when two would match without it.</summary>
internal static class VariableSearch
{
    private const int LongestList = 30;

    private const string StackingHint = " A * in the name stacks all that match.";

    /// <summary>A member of a struct or group, or of the top of the file if <paramref name="parent"/> is empty.</summary>
    public static Variable? In(this List<Variable> variables, string parent, string leaf)
    {
        List<Variable>? matches = null;
        foreach (Variable variable in variables)
        {
            if (variable.Parent == parent && Spells(variable.Leaf, leaf))
                (matches ??= []).Add(variable);
        }
        return matches is null ? null : matches.Count == 1 ? matches[0] : Best(matches, leaf, variable => variable.Leaf);
    }

    /// <summary>The variable at a whole path, whose parts are joined by . or /.</summary>
    public static Variable? At(this List<Variable> variables, string path)
    {
        if (variables.Find(variable => variable.Alias == path) is Variable composed)
            return composed;
        if (variables.FindAll(variable => variable.Name == path) is [Variable exact])
            return exact;
        string plain = Plain(path);
        return Best(variables.FindAll(variable => Spells(Plain(variable.Name), plain)), plain, variable => Plain(variable.Name));
    }

    /// <summary>A path in the one spelling in which paths are compared.</summary>
    public static string Plain(string path) => path.TrimStart('/').Replace('/', '.');

    /// <summary>Whether a name, path or pattern of the user's may mean this variable.</summary>
    public static bool AnswersTo(this Variable variable, string name) => Patterns.IsPattern(name)
        ? Patterns.Fits(name, variable.Name)
        : Spells(variable.Leaf, name) || Spells(Plain(variable.Name), Plain(name));

    /// <summary>
    /// The variable with this name, however deep. Of several, an exact match at the top wins, and then one beside an observation.
    /// </summary>
    public static Variable? Anywhere(this List<Variable> variables, string leaf, string key)
    {
        if (variables.WithoutAttributes()?.Anywhere(leaf, key) is Variable proper)
            return proper;
        if (!variables.Exists(inner => inner.Parent.Length > 0) || variables.Exists(top => top.Name == leaf && top.IsNumeric))
            return variables.In("", leaf);
        List<Variable> matches = variables.FindAll(variable => !variable.IsContainer && Spells(variable.Leaf, leaf));
        HashSet<string> observed = [.. variables
            .Where(variable => Keys.Match(variable.Leaf) is Keys.Received or Keys.Bins or Keys.SampleLower)
            .Select(variable => variable.Parent)];
        if (matches.Exists(match => observed.Contains(match.Parent)))
            matches.RemoveAll(match => !observed.Contains(match.Parent));
        if (matches.Count == 0 || matches.Exists(match => match.Parent.Length == 0))
            return variables.In("", leaf);
        return matches.TrueForAll(match => match.Parent == matches[0].Parent)
            ? variables.In(matches[0].Parent, leaf)
            : throw new BadInputException(
                $"There is more than one {leaf}: {matches.Describe()}. Choose with `var` {key}=NAME.{StackingHint}");
    }

    /// <summary>The variable that the user names for a key. The name of a struct or group stands for the key within it.</summary>
    public static Variable Named(this List<Variable> variables, string name, string key) =>
        (variables.At(name) ?? variables.Anywhere(name, key)) switch
        {
            null => throw variables.Missing(name, key),
            { IsContainer: true } container => variables.In(container.Name, key) ?? container,
            Variable found => found,
        };

    /// <summary>The array for one key from a file of its own: the one so named, or the only one there.</summary>
    public static Variable Pick(this List<Variable> variables, string key, string? name)
    {
        if (name is not null)
            return variables.Named(name, key).RequireNumeric();
        return (variables.WithoutAttributes()?.Sole(key) ?? variables.Sole(key))?.RequireNumeric()
            ?? throw variables.Missing(key, key);
    }

    public static Variable RequireNumeric(this Variable variable) => variable.IsNumeric
        ? variable
        : throw new BadInputException(
            variable.Defect ?? variable.WhyUnread ?? $"{UserText.Excerpt(variable.ToString(), 120)} is not an array of numbers.");

    public static BadInputException Missing(this List<Variable> variables, string name, string key)
    {
        if (variables is [{ Name: Variable.Unnamed } only] && name == key)
        {
            return new(only.Defect
                ?? $"It holds one {only.ShapeText} array, not a whole problem. Use `channel` FILE `received` FILE `sigma` S.");
        }
        string? unopened = variables.Find(variable => variable is { IsContainer: true, Defect: not null })?.Defect;
        bool hasNamesakes = variables.Where(each => each.IsNumeric).CountBy(each => each.Leaf).Any(leaf => leaf.Value > 1);
        return new($"There is no {name}; it holds {variables.Describe()}. Choose by name with `var` {key}=NAME."
            + (hasNamesakes ? StackingHint : "")
            + (unopened is null ? "" : $" {unopened}"));
    }

    /// <summary>The setting that takes this variable for the key that it is named after.</summary>
    public static string AsSetting(this Variable variable) =>
        $"`var` {Keys.Match(variable.Leaf)}={UserText.Excerpt(variable.Name, 120)}";

    /// <summary>Null if there are none to leave out.</summary>
    private static List<Variable>? WithoutAttributes(this List<Variable> variables) =>
        variables.Exists(variable => variable.IsAttribute) ? variables.FindAll(variable => !variable.IsAttribute) : null;

    private static Variable? Sole(this List<Variable> variables, string key)
    {
        if (variables.Anywhere(key, key) is Variable named)
            return named;
        List<Variable> arrays = variables.FindAll(variable => variable is { IsContainer: false, IsAttribute: false }
            && (variable.Defect is not null || (variable.IsNumeric && variable.Count > 1)));
        if (arrays.Exists(array => array.Parent.Length == 0))
            arrays.RemoveAll(array => array.Parent.Length > 0);
        return arrays.Count == 1 ? arrays[0] : variables.Count == 1 ? variables[0] : null;
    }

    private static string Describe(this List<Variable> variables) => variables.Count == 0 ? "nothing"
        : string.Join(", ", variables.Take(LongestList).Select(variable => UserText.Excerpt(variable.ToString(), 120)))
            + (variables.Count > LongestList ? $" and {variables.Count - LongestList} more" : "");

    private static bool Spells(string given, string name) => given.Equals(name, StringComparison.OrdinalIgnoreCase);

    private static Variable? Best(List<Variable> matches, string name, Func<Variable, string> nameOf)
    {
        if (matches.Exists(variable => !variable.IsAttribute))
            matches.RemoveAll(variable => variable.IsAttribute);
        if (matches.Exists(variable => nameOf(variable) == name))
            matches.RemoveAll(variable => nameOf(variable) != name);
        return matches.Count > 1
            ? throw new BadInputException($"{name} is given more than once: {matches.Describe()}.")
            : matches.FirstOrDefault();
    }
}
