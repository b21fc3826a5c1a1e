using System.Globalization;

namespace Gobmd.Signal.Settings;

/// <summary>A setting's value is a bool, long, double, double[], string or string[], as its kind says.</summary>
internal static class SettingValue
{
    private const NumberStyles Plain = NumberStyles.Float;

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    /// <summary>Unlike a flag parser's own conversions, this refuses 0,5 rather than read 5, and takes 1e6 for a count.</summary>
    public static object Convert(Setting setting, object given) => (setting.Kind, given) switch
    {
        (not SettingKind.Numbers, double[] and [double only]) => Convert(setting, only),
        (not (SettingKind.Names or SettingKind.Texts), string[] and [string only]) => Convert(setting, only),
        (SettingKind.Switch, bool) => given,
        (SettingKind.Switch, 0.0 or 0L or "0") => false,
        (SettingKind.Switch, 1.0 or 1L or "1") => true,
        (SettingKind.Switch, string text) when bool.TryParse(text, out bool value) => value,
        (SettingKind.Whole, long) => given,
        (SettingKind.Whole, double number) when double.IsInteger(number) && Math.Abs(number) < long.MaxValue => (long)number,
        (SettingKind.Whole, string text) when long.TryParse(text, Plain, Invariant, out long value) => value,
        (SettingKind.Number, double number) => WithoutNegativeZero(number),
        (SettingKind.Number, long number) => (double)number,
        (SettingKind.Number, "inf" or "Inf") => double.PositiveInfinity,
        (SettingKind.Number, string text) when double.TryParse(text, Plain, Invariant, out double value) =>
            WithoutNegativeZero(value),
        (SettingKind.Numbers, double[] numbers) => Array.ConvertAll(numbers, WithoutNegativeZero),
        (SettingKind.Numbers, double number) => new[] { WithoutNegativeZero(number) },
        (SettingKind.Numbers, long number) => new double[] { number },
        (SettingKind.Numbers, string text) => RangeText.Parse(setting.Name, text),
        (SettingKind.Text, string) => given,
        (SettingKind.Names or SettingKind.Texts, string[] texts) when !texts.Contains(null) => given,
        (SettingKind.Names, string text) => RangeText.Items(text),
        (SettingKind.Texts, string text) => new[] { text },
        _ => throw Require.Fault($"`{setting}` takes {Wording(setting.Kind)}, not '{ToText(given)}'."),
    };

    /// <summary>As it would be typed after the flag. Two values of a setting are equal exactly when their texts are.</summary>
    public static string? ToText(object? value) => value switch
    {
        null => null,
        bool isOn => isOn ? "true" : "false",
        double.PositiveInfinity => "inf",
        double[] numbers => string.Join(",", numbers.Select(number => ToText(number))),
        string[] texts => string.Join(",", texts),
        _ => FormattableString.Invariant($"{value}"),
    };

    private static double WithoutNegativeZero(double number) => number == 0 ? 0 : number;

    private static string Wording(SettingKind kind) => kind switch
    {
        SettingKind.Switch => "true or false",
        SettingKind.Whole => "a whole number",
        SettingKind.Number => "a number",
        SettingKind.Numbers => "a list of numbers",
        SettingKind.Text => "text",
        _ => "a list of names",
    };
}
