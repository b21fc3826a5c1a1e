using System.CommandLine;
using System.Globalization;

namespace Gobmd.Cli;

/// <summary>
/// Flags that hold text and are read as numbers on use. Unlike the parser's own conversions, that refuses 0,5 rather than
/// read it as 5, takes 1e6 for a count, and gives plain messages.
/// </summary>
internal static class Flag
{
    public static Option<string> Of(string name, string valueName, string description) =>
        new(name) { HelpName = valueName, Description = description };

    public static string[] Items(string list) => list.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);

    public static double? Number(this ParseResult parsed, Option<string> flag) => parsed.GetValue(flag) switch
    {
        null => null,
        "inf" or "Inf" => double.PositiveInfinity,
        string text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) => value,
        string text => throw new BadInputException($"{flag.Name} takes a number, not '{text}'."),
    };

    public static long? Long(this ParseResult parsed, Option<string> flag) => parsed.GetValue(flag) switch
    {
        null => null,
        string text when long.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out long value) => value,
        string text => throw new BadInputException($"{flag.Name} takes a whole number, not '{text}'."),
    };

    public static int? Int(this ParseResult parsed, Option<string> flag) => parsed.Long(flag) switch
    {
        null => null,
        >= int.MinValue and <= int.MaxValue and long value => (int)value,
        long value => throw new BadInputException($"{flag.Name} {value} is out of range."),
    };
}
