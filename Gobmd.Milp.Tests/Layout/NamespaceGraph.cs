using ArchUnitNET.Domain;
using ArchUnitNET.Loader;

namespace Gobmd.Milp.Tests.Layout;

/// <summary>Which namespaces under a root use which. The facades of a namespace count as one of their own.</summary>
internal sealed class NamespaceGraph
{
    private readonly IType[] types;
    private readonly Arrow[] arrows;

    public NamespaceGraph(System.Reflection.Assembly[] assemblies, string root, System.Type[] facades)
    {
        ArchLoader loader = assemblies.Aggregate(new ArchLoader(), (each, next) => each.LoadNamespacesWithinAssembly(next, root));
        types = [.. loader.Build().Types.Where(IsOwn)];
        arrows =
        [
            .. (from type in types
                from dependency in type.Dependencies
                from target in WithArguments(dependency.TargetGenericArguments).Prepend(dependency.Target)
                where IsOwn(target) && Layer(type) != Layer(target)
                select new Arrow(Layer(type), Layer(target), $"{type.Name} uses {target.Name}")).Distinct(),
        ];

        bool IsOwn(IType type) => type is not GenericParameter && IsWithin(type.Namespace?.FullName ?? "", root);

        string Layer(IType type) =>
            type.Namespace.FullName + (facades.Any(facade => facade.FullName == type.FullName.Split('+')[0]) ? ".(facades)" : "");
    }

    /// <summary>For each set of namespaces that need each other, the arrows among them.</summary>
    public IEnumerable<string> Cycles()
    {
        Dictionary<string, HashSet<string>> reach =
            arrows.Select(arrow => arrow.From).Distinct().ToDictionary(from => from, Reach);
        return arrows.Where(arrow => reach.GetValueOrDefault(arrow.To)?.Contains(arrow.From) == true)
            .GroupBy(arrow => reach[arrow.From], HashSet<string>.CreateSetComparer())
            .Select(Describe);
    }

    /// <summary>Where a namespace, or one within it, uses a later one of the list.</summary>
    public IEnumerable<string> ArrowsUp(string[] lowestFirst)
    {
        foreach (string layer in lowestFirst.Where(layer => !types.Any(type => IsWithin(type.Namespace.FullName, layer))))
            throw new ArgumentException($"There is no namespace {layer}.");
        return arrows.Where(arrow => Level(arrow.From) >= 0 && Level(arrow.From) < Level(arrow.To))
            .Select(arrow => Describe([arrow]));

        int Level(string name) => Array.FindIndex(lowestFirst, layer => IsWithin(name, layer));
    }

    public IEnumerable<string> SharedNames() =>
        types.Where(type => !type.IsNested).CountBy(type => type.Name).Where(name => name.Value > 1).Select(name => name.Key);

    private static bool IsWithin(string name, string outer) => $"{name}.".StartsWith($"{outer}.", StringComparison.Ordinal);

    private static IEnumerable<IType> WithArguments(IEnumerable<GenericArgument> arguments) =>
        arguments.SelectMany(argument => WithArguments(argument.GenericArguments).Prepend(argument.Type));

    private static string Describe(IEnumerable<Arrow> some) => string.Join("\n", some.GroupBy(
        arrow => $"{arrow.From} -> {arrow.To}",
        (ends, same) => $"{ends}: {string.Join(", ", same.Take(4).Select(arrow => arrow.Cause))}"));

    private HashSet<string> Reach(string from)
    {
        HashSet<string> reached = [from];
        while (arrows.FirstOrDefault(arrow => reached.Contains(arrow.From) && !reached.Contains(arrow.To)) is Arrow next)
            reached.Add(next.To);
        return reached;
    }

    private sealed record Arrow(string From, string To, string Cause);
}
