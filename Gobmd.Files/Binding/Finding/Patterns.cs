using System.IO.Enumeration;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Containers;

namespace Gobmd.Files.Binding;

/// <summary>Names such as channel_*/coeff, whose matches in natural order are one stack.</summary>
internal sealed class Patterns(InputOptions options)
{
    private (string Pattern, string[] Labels)? earlier;

    public static bool IsPattern(string name) => name.Contains('*', StringComparison.Ordinal);

    /// <summary>Whether a path fits, where . and / are alike.</summary>
    public static bool Fits(string pattern, string path, bool ignoreCase = true) =>
        FileSystemName.MatchesSimpleExpression(VariableSearch.Plain(pattern), VariableSearch.Plain(path), ignoreCase);

    /// <summary>Replaces the matches by their stack, and returns it.</summary>
    /// <param name="all">The variables of the file.</param>
    /// <param name="key">What the stack is for.</param>
    /// <param name="pattern">The user's name for it.</param>
    /// <param name="leads">Whether what lies beside each match is stacked too, as the fields of a struct array are.</param>
    public Variable Stack(List<Variable> all, string key, string pattern, bool leads)
    {
        var tree = new PathTree(all);
        List<Variable> matches = Matches(all, tree, key, pattern);
        WarnOfGaps(tree, pattern, matches);
        WarnOfOtherLabels(pattern, matches);
        // The format's usual side, on which the stacks of other keys most likely lie.
        bool isLast = options.BatchAxis is BatchAxis side
            ? side == BatchAxis.Last
            : all.TrueForAll(each => each.IsColumnMajor || !each.IsNumeric || each.Shape.Length < 2);
        HashSet<Variable> taken = [.. matches];
        all.RemoveAll(taken.Contains);
        string parent = AddGroups(all, tree, [.. matches.Select(match => match.Parent)], leads ? taken : null, isLast);
        Variable stack = StackOf(parent, CommonName([.. matches.Select(match => match.Leaf)]), matches, isLast);
        if (key != Keys.Id)
            stack.RequireNumeric();
        all.Add(stack);
        return stack;
    }

    /// <summary>A * stays within one name of a path. A struct or group stands for the key within it.</summary>
    private static List<Variable> Matches(List<Variable> all, PathTree tree, string key, string pattern)
    {
        List<Variable> found = tree.Fitting(pattern);
        if (found.Exists(each => Fits(pattern, each.Name, ignoreCase: false)))
            found.RemoveAll(each => !Fits(pattern, each.Name, ignoreCase: false));
        if (found.Exists(each => !each.IsAttribute))
            found.RemoveAll(each => each.IsAttribute);
        return found.Count > 0
            ? [.. found.OrderBy(each => each.Name, NaturalOrder.Comparer)
                .Select(each => each.IsContainer ? tree.Within(each.Name).In(each.Name, key) ?? each : each)]
            : throw all.Missing($"match for {UserText.Excerpt(pattern, 120)}", key);
    }

    /// <summary>Adds a group that stands for some groups, unless they are all one, and returns its path.</summary>
    /// <param name="all">The variables of the file.</param>
    /// <param name="tree">The same by path.</param>
    /// <param name="groups">One for each match.</param>
    /// <param name="taken">What is stacked already, if the rest of what the groups hold is to be.</param>
    /// <param name="isLast">Where the axis of the matches goes.</param>
    private static string AddGroups(List<Variable> all, PathTree tree, string[] groups, HashSet<Variable>? taken, bool isLast)
    {
        if (Array.TrueForAll(groups, group => group == groups[0]))
            return groups[0];
        if (groups.Contains(""))
            return "";
        string parent = AddGroups(all, tree, Array.ConvertAll(groups, tree.ParentOf), taken, isLast);
        string path = PathOf(parent, CommonName(Array.ConvertAll(groups, tree.LeafOf)));
        if (taken is null)
            return parent;
        all.Add(new Variable(path, [groups.Length], "groups") { Parent = parent, IsContainer = true });
        IEnumerable<Variable> beside = groups.SelectMany(tree.Within).Where(each => !each.IsContainer && !taken.Contains(each));
        foreach (IGrouping<string, Variable> namesakes in beside.GroupBy(each => each.Leaf))
        {
            all.Add(namesakes.Count() == groups.Length
                ? StackOf(path, namesakes.Key, [.. namesakes], isLast)
                : Unstackable(path, namesakes.Key, $"Only {namesakes.Count()} of the {groups.Length} groups have one."));
        }
        return path;
    }

    private static Variable StackOf(string parent, string leaf, List<Variable> members, bool isLast)
    {
        if (MemberStack.OfMatches(PathOf(parent, leaf), members, isLast) is Variable stack)
        {
            stack.Parent = parent;
            stack.IsAttribute = members.TrueForAll(member => member.IsAttribute);
            return stack;
        }
        Variable odd = members.Find(member => !member.IsNumeric)
            ?? members.Find(member => !member.Shape.SequenceEqual(members[0].Shape))!;
        string described = UserText.Excerpt(odd.ToString(), 120);
        Variable unusable = Unstackable(parent, leaf, odd.Defect ?? odd.WhyUnread ?? (odd.IsNumeric
            ? $"{described} and {UserText.Excerpt(members[0].ToString(), 120)} differ in shape."
            : $"{described} is not an array of numbers."));
        unusable.WhyUnread = odd.WhyUnread;
        return unusable;
    }

    private static Variable Unstackable(string parent, string leaf, string cause) => new(PathOf(parent, leaf), [], "matches")
    {
        Parent = parent,
        Defect = $"{UserText.Excerpt(PathOf(parent, leaf), 120)} is not a stack. {cause}",
    };

    private static string PathOf(string parent, string leaf) => parent.Length == 0 ? leaf : $"{parent}/{leaf}";

    /// <summary>The names with a * where they differ.</summary>
    private static string CommonName(string[] names)
    {
        (int start, int end) = CommonEnds(names);
        return start == names[0].Length && Array.TrueForAll(names, name => name.Length == start)
            ? names[0]
            : $"{names[0][..start]}*{names[0][^end..]}";
    }

    /// <summary>How many characters all names share at the start, and how many of the rest at the end.</summary>
    private static (int Start, int End) CommonEnds(string[] names)
    {
        int start = names.Min(name => name.AsSpan().CommonPrefixLength(names[0]));
        int most = names.Min(name => name.Length) - start, end = 0;
        while (end < most && Array.TrueForAll(names, name => name[^(end + 1)] == names[0][^(end + 1)]))
            end++;
        return (start, end);
    }

    /// <summary>A group that fits the pattern's start but has no match would shorten the stack unnoticed.</summary>
    private void WarnOfGaps(PathTree tree, string pattern, List<Variable> matches)
    {
        int cut = pattern.IndexOfAny(['.', '/'], pattern.LastIndexOf('*'));
        if (cut < 0)
            return;
        HashSet<string> filled = [.. matches.SelectMany(match => tree.Around(match.Name))];
        List<Variable> gaps = tree.Fitting(pattern[..cut]).FindAll(
            group => !group.IsNumeric && !group.IsAttribute && group.Strings is null && !filled.Contains(group.Name));
        if (gaps is [Variable first, ..])
        {
            string more = gaps.Count > 1 ? $" and {gaps.Count - 1} more" : "";
            options.Warn?.Invoke($"{UserText.Excerpt(pattern, 120)} has {matches.Count} matches, and none in "
                + $"{UserText.Excerpt(first.Name, 120)}{more}. {first.Defect}".TrimEnd());
        }
    }

    /// <summary>Stacks go together by position, which is wrong if each lacks another member.</summary>
    private void WarnOfOtherLabels(string pattern, List<Variable> matches)
    {
        string[] names = [.. matches.Select(match => match.Name)];
        (int start, int end) = CommonEnds(names);
        string[] labels = Array.ConvertAll(names, name => name[start..^end]);
        if (earlier is (string other, string[] others) && others.Length == labels.Length && !others.SequenceEqual(labels))
        {
            options.Warn?.Invoke($"The matches of {UserText.Excerpt(pattern, 120)} and of {UserText.Excerpt(other, 120)} "
                + "are numbered differently. They go together in natural order.");
        }
        earlier = (pattern, labels);
    }
}
