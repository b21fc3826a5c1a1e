namespace Gobmd.Signal.Settings;

/// <summary>What a number must be, in words that follow "must be", and as a test.</summary>
internal sealed record SettingRule(string Wording, Func<double, bool> Holds)
{
    public static SettingRule AtLeast(double least) => new($"at least {SettingValue.ToText(least)}", value => value >= least);

    public static SettingRule Between(double least, double most) => new(
        $"between {SettingValue.ToText(least)} and {SettingValue.ToText(most)}", value => value >= least && value <= most);

    public static SettingRule Positive { get; } = new("positive", value => value > 0);

    public static SettingRule Fraction { get; } = new("at least 0 and below 1", value => value is >= 0 and < 1);

    public static SettingRule Threads { get; } = Between(1, 4096);

    public void Check(string name, double value)
    {
        if (!Holds(value))
            throw Require.Fault($"`{name}` must be {Wording}, but is {value}.");
    }
}

/// <summary>
/// The settings that make up a <typeparamref name="T"/>. Each is defined by one call, with its name, the name of its value,
/// its help, how to get and set it, and its rule. Its default is what it gets from <paramref name="defaults"/>.
/// </summary>
internal sealed class SettingTable<T>(T defaults) where T : class
{
    private readonly List<Entry> entries = [];

    public IEnumerable<Setting> Settings => entries.Select(entry => entry.Setting);

    public SettingTable<T> Switch(string name, string help, Func<T, bool> get, Func<T, bool, T> set) =>
        Add(name, SettingKind.Switch, "", help, target => get(target), (target, value) => set(target, (bool)value));

    public SettingTable<T> Int(
        string name, string valueName, string help, Func<T, int?> get, Func<T, int, T> set, SettingRule? rule = null) => Long(
        name, valueName, help, target => get(target),
        (target, value) =>
            value == (int)value ? set(target, (int)value) : throw Require.Fault($"`{name}` {value} is out of range."),
        rule);

    public SettingTable<T> Long(
        string name, string valueName, string help, Func<T, long?> get, Func<T, long, T> set, SettingRule? rule = null) => Add(
        name, SettingKind.Whole, valueName, help, target => get(target), (target, value) => set(target, (long)value),
        rule, target => get(target));

    public SettingTable<T> Number(
        string name, string valueName, string help, Func<T, double?> get, Func<T, double, T> set, SettingRule? rule = null) =>
        Add(name, SettingKind.Number, valueName, help, target => get(target), (target, value) => set(target, (double)value),
            rule, get);

    public SettingTable<T> Numbers(string name, string help, Func<T, IEnumerable<double>> get, Func<T, double[], T> set) => Add(
        name, SettingKind.Numbers, "LIST", help, target => get(target).ToArray(),
        (target, value) => set(target, (double[])value));

    /// <summary>
    /// Text that <paramref name="set"/> parses, and that <paramref name="get"/> gives in its one standard form.
    /// </summary>
    public SettingTable<T> Text(string name, string valueName, string help, Func<T, string?> get, Func<T, string, T> set) =>
        Add(name, SettingKind.Text, valueName, help, get, (target, value) => set(target, (string)value));

    /// <summary>One of some words, got and set by its index, so list them in the order of their enum.</summary>
    public SettingTable<T> Choice(string name, string[] choices, string help, Func<T, int?> get, Func<T, int, T> set)
    {
        string wording = $"{string.Join(", ", choices[..^1])} or {choices[^1]}";
        return Add(
            name, SettingKind.Text, string.Join('|', choices), help, target => get(target) is int i ? choices[i] : null,
            (target, value) => set(target, IndexOf((string)value)),
            new(wording, index => index >= 0 && index < choices.Length), target => get(target));

        int IndexOf(string word) =>
            Array.FindIndex(choices, choice => choice.Equals(word.Trim(), StringComparison.OrdinalIgnoreCase)) is >= 0 and int i
                ? i
                : throw Require.Fault($"`{name}` is {wording}, not '{word}'.");
    }

    public SettingTable<T> Names(string name, string help, Func<T, string[]> get, Func<T, string[], T> set) =>
        Add(name, SettingKind.Names, "LIST", help, get, (target, value) => set(target, (string[])value));

    public SettingTable<T> Texts(string name, string valueName, string help, Func<T, string[], T> set) =>
        Add(name, SettingKind.Texts, valueName, help, _ => null, (target, value) => set(target, (string[])value));

    /// <summary>A table of some of these settings, each with the help that suits another use of it.</summary>
    public SettingTable<T> Subset(params (string Name, string Help)[] chosen)
    {
        var subset = new SettingTable<T>(defaults);
        foreach ((string name, string help) in chosen)
        {
            Entry entry = entries.Single(each => each.Setting.Name == name);
            Setting setting = entry.Setting;
            subset.entries.Add(entry with { Setting = new(name, setting.Kind, setting.ValueName, help, setting.Default) });
        }
        return subset;
    }

    /// <summary>Sets those of the values that are this table's, in the table's order.</summary>
    public T Apply(SettingValues values, T? start = null)
    {
        ArgumentNullException.ThrowIfNull(values);
        T target = start ?? defaults;
        foreach (Entry entry in entries)
        {
            if (values.Find(entry.Setting.Name) is not object value)
                continue;
            if (value is long or double)
                entry.Rule?.Check(entry.Setting.Name, value is long whole ? whole : (double)value);
            target = entry.Set(target, value);
        }
        return target;
    }

    /// <summary>Holds an object that was made in code to the same rules. It allocates nothing.</summary>
    public void Check(T target)
    {
        foreach (Entry entry in entries)
        {
            if (entry.Rule is not null && entry.Measure!(target) is double value)
                entry.Rule.Check(entry.Setting.Name, value);
        }
    }

    /// <summary>Each setting with its value in the form of its kind, or null.</summary>
    public IEnumerable<(Setting Setting, object? Value)> ValuesOf(T target) =>
        entries.Select(entry => (entry.Setting, entry.Get(target)));

    private SettingTable<T> Add(
        string name, SettingKind kind, string valueName, string help, Func<T, object?> get, Func<T, object, T> set,
        SettingRule? rule = null, Func<T, double?>? measure = null)
    {
        entries.Add(new(new(name, kind, valueName, help, SettingValue.ToText(get(defaults))), get, set, rule, measure));
        return this;
    }

    private sealed record Entry(
        Setting Setting, Func<T, object?> Get, Func<T, object, T> Set, SettingRule? Rule, Func<T, double?>? Measure);
}
