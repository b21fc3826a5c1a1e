namespace Gobmd.Signal.Settings;

/// <summary>
/// The values that a user gave to some settings. A name matches in any letter case, with or without hyphens and underscores.
/// A name that is unknown or given twice, or a value of the wrong kind, throws <see cref="ArgumentException"/>.
/// </summary>
/// <param name="known">The settings that may be given.</param>
public sealed class SettingValues(IReadOnlyList<Setting> known)
{
    private readonly List<(string Name, object Value)> given = [];

    /// <summary>What the caller takes beside the settings, such as a problem's keys, to list after an unknown name.</summary>
    public IReadOnlyList<string> OtherNames { get; init; } = [];

    /// <summary>Reads numbers and ranges such as <c>0:5:20,30</c>. A fault blames the setting <paramref name="name"/>.</summary>
    public static double[] ParseNumbers(string name, string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        return RangeText.Parse(name, text);
    }

    /// <summary>Gives a setting of any kind as text.</summary>
    public SettingValues Set(string name, string text) => Add(name, text);

    /// <summary>Gives a number; also a whole one, a list of one, or 0 or 1 for a switch.</summary>
    public SettingValues Set(string name, double number) => Add(name, number);

    /// <summary>Gives a whole number with all its digits.</summary>
    public SettingValues Set(string name, long number) => Add(name, number);

    /// <summary>Gives a switch.</summary>
    public SettingValues Set(string name, bool value) => Add(name, value);

    /// <summary>Gives a list of numbers.</summary>
    public SettingValues Set(string name, ReadOnlySpan<double> numbers) => Add(name, numbers.ToArray());

    /// <summary>Gives a list of names or texts.</summary>
    public SettingValues Set(string name, ReadOnlySpan<string> texts) => Add(name, texts.ToArray());

    /// <summary>The value in the form of its kind, by the setting's own name; null if it was not given.</summary>
    internal object? Find(string name)
    {
        foreach ((string each, object value) in given)
        {
            if (each == name)
                return value;
        }
        return null;
    }

    internal bool Has(string name) => Find(name) is not null;

    private SettingValues Add(string name, object value)
    {
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(value);
        for (int i = 0; i < known.Count; i++)
        {
            Setting setting = known[i];
            if (!setting.IsCalled(name))
                continue;
            if (Has(setting.Name))
                throw Require.Fault($"`{setting}` is given twice.");
            given.Add((setting.Name, SettingValue.Convert(setting, value)));
            return this;
        }
        throw Unknown(name);
    }

    private ArgumentException Unknown(string name)
    {
        IEnumerable<string> others = OtherNames.Where(other => !known.Any(setting => setting.IsCalled(other)));
        string[] names = [.. known.Select(setting => setting.Name), .. others];
        string suggestion = Spelling.Nearest(names, name) is string meant ? $" Did you mean `{meant}`?" : "";
        string list = string.Join(", ", names.Select(each => $"`{each}`"));
        return Require.Fault($"There is no setting '{name}'.{suggestion} Choose from {list}.");
    }
}
