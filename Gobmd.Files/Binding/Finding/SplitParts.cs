using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Complex arrays saved as two real ones, such as H_re and H_im.</summary>
internal static class SplitParts
{
    private sealed record Pair(PartName Name, Variable Real, Variable Imaginary);

    /// <summary>The variables with each evident pair as one. Not if its name is taken, or the user names a part.</summary>
    public static List<Variable> Join(List<Variable> variables, InputOptions options)
    {
        if (variables.TrueForAll(variable => Keys.Match(variable.Name) is not null))
            return variables;
        ILookup<string, Variable> byName = variables.ToLookup(variable => variable.Name, StringComparer.OrdinalIgnoreCase);
        ILookup<string, Variable> byParent = variables.Where(each => !each.IsAttribute).ToLookup(each => each.Parent);
        HashSet<Variable> replaced = [];
        HashSet<string> certain = [], warned = [];
        List<Variable> joined = [];
        foreach (Pair pair in PairsIn(variables, byName).OrderBy(pair => !pair.Name.IsCertain))
        {
            if (replaced.Contains(pair.Real) || replaced.Contains(pair.Imaginary) || IsHalfNamed(pair, options, warned))
                continue;
            string stem = pair.Name.Stem is [_, ..] name ? name : $"{pair.Real.Name},{pair.Imaginary.Name}";
            Variable? whole = byName[stem].FirstOrDefault(variable => variable.Name == stem);
            bool isFree = pair.Name.IsCertain
                ? whole is not { IsContainer: false, IsAttribute: false }
                : !certain.Contains(stem) && byName[stem].All(rival => GivesWay(rival, pair, byParent));
            if (!isFree || !(pair.Name.IsCertain || MayBeComplex(stem, pair.Real)))
                continue;
            if (pair.Name.IsCertain)
                certain.Add(stem);
            joined.Add(Combine(stem, ParentOf(stem, pair.Real, byName), pair.Real, pair.Imaginary));
            replaced.UnionWith([pair.Real, pair.Imaginary, whole ?? pair.Real]);
        }
        return joined.Count == 0 ? variables : [.. joined, .. variables.Where(variable => !replaced.Contains(variable))];
    }

    /// <summary>Two real arrays as one. It has a defect if their shapes differ.</summary>
    public static Variable Combine(string name, string parent, Variable real, Variable imaginary)
    {
        if (!real.Shape.SequenceEqual(imaginary.Shape))
            return new(name, real.Shape, real.Type) { Parent = parent, Defect = $"{real} and {imaginary} differ in shape." };
        return new(name, real.Shape, real.Type)
        {
            Parent = parent,
            IsComplex = true,
            IsAttribute = real.IsAttribute && imaginary.IsAttribute,
            IsColumnMajor = real.IsColumnMajor,
            StackAxis = real.StackAxis,
            IsMatched = real.IsMatched,
            Caveat = real.Caveat ?? imaginary.Caveat,
            Origin = OtherFile.Union(real.Origin, imaginary.Origin),
            Open = () => new Parts(real.Open!().Real, imaginary.OpenInOrder(real.IsColumnMajor).Real),
        };
    }

    private static IEnumerable<Pair> PairsIn(List<Variable> variables, ILookup<string, Variable> byName) =>
        from real in variables
        where real.IsReal
        from name in PartNames.ReadingsOf(real.Name)
        from imaginary in byName[name.Partner].Where(partner => name.HasPartner(partner.Name)).Take(1)
        where imaginary.IsReal && (name.IsCertain || real.Shape.SequenceEqual(imaginary.Shape))
        select new Pair(name, real, imaginary);

    /// <summary>Whether the user takes one part alone. That drops the other, so it is warned of, once for each key.</summary>
    private static bool IsHalfNamed(Pair pair, InputOptions options, HashSet<string> warned)
    {
        bool isNamed = false;
        foreach ((string key, string name) in options.Names)
        {
            bool isReal = pair.Real.AnswersTo(name);
            if (isReal == pair.Imaginary.AnswersTo(name))
                continue;
            isNamed = true;
            if (Keys.MayBeComplex(key) && warned.Add(key))
            {
                string real = UserText.Excerpt(pair.Real.Name, 120), imaginary = UserText.Excerpt(pair.Imaginary.Name, 120);
                string both = Patterns.IsPattern(name) ? "RE,IM, with a pattern for each" : $"{real},{imaginary}";
                options.Warn?.Invoke($"{real} and {imaginary} look like the parts of one complex array, but {key} takes only "
                    + $"{(isReal ? real : imaginary)}. To join them, use `var` {key}={both}.");
            }
        }
        return isNamed;
    }

    /// <summary>Whether a variable with a pair's name leaves it to the pair: a struct of just the two parts does.</summary>
    private static bool GivesWay(Variable rival, Pair pair, ILookup<string, Variable> byParent)
    {
        if (rival.IsContainer)
            return rival.Name == pair.Real.Parent && byParent[rival.Name].Count() == 2;
        return rival.IsAttribute || (rival.Name != pair.Name.Stem && rival.Count <= 1);
    }

    /// <summary>sigma_r and sigma_i are no complex noise level, nor are the counts Nr and Ni one number.</summary>
    private static bool MayBeComplex(string stem, Variable real) =>
        Keys.Match(stem[(stem.AsSpan().LastIndexOfAny('.', '/') + 1)..]) is string key ? Keys.MayBeComplex(key) : real.Count > 1;

    /// <summary>The innermost struct or group around a part that holds the whole as well.</summary>
    private static string ParentOf(string stem, Variable part, ILookup<string, Variable> byName)
    {
        string parent = part.Parent;
        while (parent.Length > 0 && !stem.StartsWith(part.Name[..(parent.Length + 1)], StringComparison.Ordinal))
            parent = byName[parent].FirstOrDefault(outer => outer.Name == parent)?.Parent ?? "";
        return parent;
    }
}
