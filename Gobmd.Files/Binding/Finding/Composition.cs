using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Puts together the arrays that a file keeps in pieces, so that each name stands for one variable.</summary>
internal static class Composition
{
    private static readonly string[] Leaders = [Keys.Channel, Keys.Received, Keys.Bins];

    /// <summary>The variables after joining RE,IM and evident pairs, and stacking the matches of patterns.</summary>
    /// <param name="variables">Those of a file or record. The list is not changed.</param>
    /// <param name="options">Gives the names.</param>
    /// <param name="isWanted">Whether a key is to come from these variables, and not from another file.</param>
    public static List<Variable> Of(List<Variable> variables, InputOptions options, Func<string, bool> isWanted)
    {
        if (options.Names.Count == 0)
            return SplitParts.Join(variables, options);
        options = options with
        {
            Names = options.Names.Where(each => each.Value.Length > 0 && isWanted(each.Key)).ToDictionary(),
        };
        List<Variable> all = [.. variables];
        var patterns = new Patterns(options);
        // The other keys are looked for beside this one. It comes last, so that it gathers only what is left.
        string? leader = Array.Find(Leaders, options.Names.ContainsKey);
        List<(string Key, string Name)> composed = [.. options.Names
            .Where(each => each.Value.AsSpan().ContainsAny(',', '*') && all.At(each.Value) is null)
            .OrderBy(each => each.Key == leader).Select(each => (each.Key, each.Value))];
        if (composed.Count > 0)
            all = [.. all.SelectMany(WithMembers)];
        foreach ((string key, string name) in composed.Where(each => IsPair(each.Name)))
            JoinNamed(all, key, name, patterns, key == leader);
        all = SplitParts.Join(all, options);
        foreach ((string key, string name) in composed.Where(each => !IsPair(each.Name) && all.At(each.Name) is null))
            patterns.Stack(all, key, name, key == leader).Alias = name;
        return all;
    }

    private static bool IsPair(string name) => name.Contains(',', StringComparison.Ordinal);

    /// <summary>A JSON object becomes a struct like any other.</summary>
    private static IEnumerable<Variable> WithMembers(Variable variable)
    {
        if (variable.Members is not List<Variable> members)
            return [variable];
        members.ForEach(member => member.Parent = variable.Name);
        var container = new Variable(variable.Name, [], variable.Type) { Parent = variable.Parent, IsContainer = true };
        return [container, .. members.SelectMany(WithMembers)];
    }

    private static void JoinNamed(List<Variable> all, string key, string name, Patterns patterns, bool leads)
    {
        if (name.Split(',', StringSplitOptions.TrimEntries) is not [[_, ..] realName, [_, ..] imaginaryName])
            throw new BadInputException($"`var` {key}={UserText.Excerpt(name, 120)} must name two arrays, RE,IM.");
        if (realName == imaginaryName)
            throw new BadInputException($"`var` names {UserText.Excerpt(realName, 120)} as both parts of {key}.");
        Variable imaginary = Part(imaginaryName, false), real = Part(realName, leads);
        Variable whole = SplitParts.Combine($"{real.Name},{imaginary.Name}", real.Parent, real, imaginary).RequireNumeric();
        whole.Alias = name;
        all.RemoveAll(variable => variable == real || variable == imaginary);
        all.Add(whole);

        Variable Part(string part, bool isLeading)
        {
            Variable found = Patterns.IsPattern(part) && all.At(part) is null
                ? patterns.Stack(all, key, part, isLeading)
                : all.Named(part, key);
            return found.RequireNumeric().IsReal
                ? found
                : throw new BadInputException($"{UserText.Excerpt(found.Name, 120)} cannot be a part of {key}: it is complex.");
        }
    }
}
