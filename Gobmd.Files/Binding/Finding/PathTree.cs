using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>The variables of a file by the structs and groups that hold them.</summary>
internal sealed class PathTree(List<Variable> variables)
{
    private readonly ILookup<string, Variable> byName = variables.ToLookup(variable => variable.Name);
    private readonly ILookup<string, Variable> byParent = variables.ToLookup(variable => variable.Parent);

    public List<Variable> Within(string group) => [.. byParent[group]];

    public string ParentOf(string path) => byName[path].FirstOrDefault()?.Parent ?? "";

    public string LeafOf(string path) => byName[path].FirstOrDefault()?.Leaf ?? path;

    /// <summary>The structs or groups around a variable, innermost first.</summary>
    public IEnumerable<string> Around(string path)
    {
        while ((path = ParentOf(path)).Length > 0)
            yield return path;
    }

    /// <summary>Those that fit a pattern in which a * stays within one name of the path.</summary>
    public List<Variable> Fitting(string pattern)
    {
        int depth = VariableSearch.Plain(pattern).AsSpan().Count('.');
        return variables.FindAll(variable => Patterns.Fits(pattern, variable.Name) && Around(variable.Name).Count() <= depth);
    }
}
