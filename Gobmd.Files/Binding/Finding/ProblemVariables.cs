using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>
/// The variables of a file or record, matched to the keys of a problem. Keys are looked for beside H, and then in each struct or
/// group around it.
/// </summary>
internal sealed class ProblemVariables
{
    private static readonly string[] Top = [""];

    /// <summary>Keys that cannot both count, or must agree.</summary>
    private static readonly (string Key, string Rival)[] Rivals =
    [
        (Keys.Sigma, Keys.N0), (Keys.N0, Keys.Sigma), (Keys.Received, Keys.Bins), (Keys.Bins, Keys.Received),
        (Keys.Sigma, Keys.AntennaSigma), (Keys.Sigma, Keys.AntennaN0), (Keys.N0, Keys.AntennaSigma), (Keys.N0, Keys.AntennaN0),
        (Keys.Levels, Keys.Constellation), (Keys.Thresholds, Keys.SampleLower),
    ];

    private readonly Dictionary<string, Variable> byKey = new(7);
    private readonly IReadOnlyDictionary<string, string> names;
    private readonly string[] scopes;
    private List<Variable> all;
    private List<Variable>? ignored;

    /// <param name="variables">Those of the file or record.</param>
    /// <param name="options">Gives the names that differ from their keys.</param>
    /// <param name="apart">Keys that come from files of their own.</param>
    public ProblemVariables(List<Variable> variables, InputOptions options, Dictionary<string, Variable>? apart = null)
    {
        all = Composition.Of(variables, options, key => apart?.ContainsKey(key) != true);
        names = options.Names;
        scopes = all.Exists(variable => variable.Parent.Length > 0) ? Scopes(apart) : Top;
        foreach (string key in Keys.All)
        {
            if (apart?.GetValueOrDefault(key) is Variable given)
                byKey[key] = given;
            else if (names.Count > 0 && names.GetValueOrDefault(key) is [_, ..] name)
                byKey[key] = (all.At(name) is null ? InScope(name) : null) ?? all.Named(name, key);
        }
        foreach (string key in Keys.All)
        {
            if (InScope(key) is Variable match && MayStandFor(key, match, options.TakeSigns))
                byKey.TryAdd(key, match);
        }
        if (options.Axes.Contains(AxisRole.Parts))
            FoldParts(options.Axes);
        SetAsideIdleConstellation();
        if (Id?.Objection() is string objection)
            SetAside(Keys.Id, objection);
    }

    public Variable? Id => byKey.GetValueOrDefault(Keys.Id);

    /// <summary>What lies beside the keys and is none of them, or was meant for one in vain.</summary>
    public List<Variable> Unused =>
        all.FindAll(variable => WasMeant(variable) || (!byKey.ContainsValue(variable) && scopes.Contains(variable.Parent)));

    /// <summary>What lies in other structs and groups, unless they have a problem of their own.</summary>
    public IEnumerable<Variable> Elsewhere()
    {
        if (scopes == Top)
            return [];
        HashSet<string> taken = [.. scopes, .. all.Where(each => Keys.Match(each.Leaf) == Keys.Channel).Select(h => h.Parent)];
        return all.Where(variable => !taken.Contains(variable.Parent) && !byKey.ContainsValue(variable));
    }

    /// <summary>Whether a key has no variable, and the user has not said that it has none.</summary>
    public bool Lacks(string key) => !byKey.ContainsKey(key) && !names.ContainsKey(key);

    public void MarkUnused(string key)
    {
        if (byKey.Remove(key, out Variable? variable))
            (ignored ??= []).Add(variable);
    }

    /// <summary>Whether a key's variable is a text, a struct or the like, and no failed attempt at an array.</summary>
    public bool HoldsNote(string key) => byKey.GetValueOrDefault(key) is { IsNumeric: false, Defect: null };

    /// <summary>Leaves a key's variable out, if it has one, with a reason for the warning.</summary>
    public void SetAside(string key, string reason)
    {
        byKey.GetValueOrDefault(key)?.WhyUnread = reason;
        MarkUnused(key);
    }

    /// <summary>Whether a variable was meant for a key, but is of no use for it.</summary>
    public bool WasMeant(Variable variable) => ignored?.Contains(variable) == true;

    /// <summary>The numbers under a key; null if it is absent or empty, which is how MATLAB says "none".</summary>
    public Variable? Optional(string key) =>
        byKey.TryGetValue(key, out Variable? variable) && variable.RequireNumeric().Count > 0 ? variable : null;

    public Variable Required(string key) =>
        Optional(key) ?? throw (byKey.ContainsKey(key) ? new BadInputException($"{key} is empty.") : all.Missing(key, key));

    private static bool IsOrder(Variable variable) =>
        variable is { IsReal: true, Count: 1 } && variable.Read().Real[0] is 2 or 4 or 8 or 16 or 32 or 64 or 128 or 256;

    /// <summary>Workspaces often describe their link: by a name, a struct, or the order or the points of its grid.</summary>
    private void SetAsideIdleConstellation()
    {
        if (byKey.GetValueOrDefault(Keys.Constellation) is not Variable points)
            return;
        if (HoldsNote(Keys.Constellation) || IsOrder(points))
            SetAside(Keys.Constellation, "constellation takes points; a name goes in `modulation`.");
        else if (points.Count > 0 && Optional(Keys.Levels) is not null)
            SetAside(Keys.Constellation, "levels is given too, and sets the constellation.");
    }

    private bool MayStandFor(string key, Variable match, bool takesSigns) =>
        !names.ContainsKey(key) && !byKey.ContainsValue(match) && !(match.IsAttribute && Yields(match, key, takesSigns));

    /// <summary>An attribute may be a mere note, as prior = "uniform" is, and never overrules a dataset.</summary>
    private bool Yields(Variable attribute, string key, bool takesSigns)
    {
        if (attribute.Strings is not null && key != Keys.Id)
            return true;
        return key == Keys.Thresholds && DatasetOf(Keys.SampleLower) is null
            ? DatasetOf(Keys.Received) is { IsNumeric: true } received && (takesSigns || OutputLevels.AreSigns(received))
            : Rivals.Any(pair => pair.Key == key && DatasetOf(pair.Rival) is not null);
    }

    private Variable? DatasetOf(string key)
    {
        Variable? variable = names.GetValueOrDefault(key) is "" ? null : byKey.GetValueOrDefault(key) ?? InScope(key);
        return variable is { IsAttribute: false, Count: > 0 } ? variable : null;
    }

    /// <summary>Where H has its parts on an axis, the other complex keys may have them so too.</summary>
    private void FoldParts(IReadOnlyList<AxisRole> roles)
    {
        Variable channel = Required(Keys.Channel);
        Replace(Keys.Channel, PartsAxis.FoldChannel(channel, roles));
        foreach (string key in Keys.All.Where(key => Keys.IsPerSample(key) || key == Keys.Fixed))
        {
            AxisRole own = key == Keys.Fixed ? AxisRole.Users : AxisRole.Antennas;
            if (Optional(key) is Variable vectors)
                Replace(key, PartsAxis.FoldVectors(vectors, own, channel, roles));
        }

        void Replace(string key, Variable folded)
        {
            all = all.ConvertAll(variable => variable == byKey[key] ? folded : variable);
            byKey[key] = folded;
        }
    }

    private Variable? InScope(string name)
    {
        foreach (string scope in scopes)
        {
            // A struct around the keys may well be called like one of them.
            if (all.In(scope, name) is Variable found && !(found.IsContainer && scopes.Contains(found.Name)))
                return found;
        }
        return null;
    }

    /// <summary>The structs or groups around H and around an observation that the user names, innermost first.</summary>
    private string[] Scopes(Dictionary<string, Variable>? apart)
    {
        string[] inFile = [.. ((string[])[Keys.Channel, Keys.Received, Keys.Bins]).Where(key => apart?.ContainsKey(key) != true)];
        List<Variable> anchors = [.. inFile
            .Where(key => names.GetValueOrDefault(key) is [_, ..] name && (key == Keys.Channel || all.At(name) is not null))
            .Select(key => all.Named(names[key], key))];
        bool hasChannel = anchors.Exists(at => names.ContainsKey(Keys.Channel) || all.In(at.Parent, Keys.Channel) is not null);
        if (!hasChannel)
        {
            anchors.InsertRange(
                0, inFile.Append(Keys.Sigma).Append(Keys.N0).Select(key => all.Anywhere(key, key)).OfType<Variable>().Take(1));
        }
        return [.. anchors.SelectMany(Around).Distinct(), ""];

        IEnumerable<string> Around(Variable variable)
        {
            for (string path = variable.Parent; path.Length > 0; path = all.Find(outer => outer.Name == path)?.Parent ?? "")
                yield return path;
        }
    }
}
