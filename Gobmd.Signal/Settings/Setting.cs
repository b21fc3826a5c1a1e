using System.Text.Json;
using System.Text.RegularExpressions;

namespace Gobmd.Signal.Settings;

/// <summary>What a <see cref="Setting"/> holds. Every kind also takes text, as it is typed after a flag.</summary>
public enum SettingKind
{
    /// <summary>True or false.</summary>
    Switch,

    /// <summary>A whole number.</summary>
    Whole,

    /// <summary>A number.</summary>
    Number,

    /// <summary>A list of numbers; as text, such as <c>0:5:20,30</c>.</summary>
    Numbers,

    /// <summary>One text.</summary>
    Text,

    /// <summary>A list of names; as text, such as <c>tree,zf</c>.</summary>
    Names,

    /// <summary>A list of texts that may hold commas, so that its flag is repeated.</summary>
    Texts,
}

/// <summary>One setting, from which its flag, its keyword and its key in a result file all come.</summary>
/// <remarks>Messages name a setting in backticks, as in "`llr-clip` needs `soft`."; see <see cref="AsFlags"/>.</remarks>
public sealed partial class Setting
{
    internal Setting(string name, SettingKind kind, string valueName, string help, string? defaultText)
    {
        Name = name;
        Kind = kind;
        ValueName = valueName;
        Help = help;
        Default = defaultText;
    }

    /// <summary>Such as <c>time-limit</c>: the flag is <c>--time-limit</c>, and the keyword <c>time_limit</c>.</summary>
    public string Name { get; }

    /// <summary>What it holds.</summary>
    public SettingKind Kind { get; }

    /// <summary>What the help calls its value, such as <c>SECONDS</c>.</summary>
    public string ValueName { get; }

    /// <summary>A sentence for the user. It names other settings as messages do.</summary>
    public string Help { get; }

    /// <summary>The value unless it is set, as text; null if there is none.</summary>
    public string? Default { get; }

    /// <summary>The message with each `time-limit` written as --time-limit, and each key such as `unitEnergy` bare.</summary>
    public static string AsFlags(string message) => KeyMention().Replace(Mention().Replace(message, "--$1"), "$1");

    /// <summary>The message with each `time-limit` written as time_limit, and each `unitEnergy` as unit_energy.</summary>
    public static string AsKeywords(string message) => KeyMention().Replace(
        Mention().Replace(message, mention => mention.Groups[1].Value.Replace('-', '_')),
        key => JsonNamingPolicy.SnakeCaseLower.ConvertName(key.Groups[1].Value));

    /// <inheritdoc/>
    public override string ToString() => Name;

    /// <summary>Whether a word is the name, in any letter case and with or without hyphens and underscores.</summary>
    internal bool IsCalled(string word)
    {
        int next = 0;
        foreach (char letter in word)
        {
            if (letter is '-' or '_')
                continue;
            if (next < Name.Length && Name[next] == '-')
                next++;
            if (next == Name.Length || Name[next++] != char.ToLowerInvariant(letter))
                return false;
        }
        return next == Name.Length;
    }

    [GeneratedRegex("`([a-z][a-z0-9-]*)`")]
    private static partial Regex Mention();

    [GeneratedRegex("`([a-z]+(?:[A-Z][a-z0-9]*)+)`")]
    private static partial Regex KeyMention();
}
