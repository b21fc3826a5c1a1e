using System.Globalization;

namespace Gobmd.Signal.Settings;

/// <summary>A setting's numbers and MATLAB-style ranges, such as 0:5:20,30.</summary>
internal static class RangeText
{
    private const int LongestRange = 1000;

    public static double[] Parse(string name, string text) =>
        [.. Items(text.Trim(' ', '[', ']')).SelectMany(item => Expand(name, item)).Select(ToDouble)];

    public static string[] Items(string text) => text.Split([',', ' '], StringSplitOptions.RemoveEmptyEntries);

    private static IEnumerable<decimal> Expand(string name, string item) =>
        Array.ConvertAll(item.Split(':'), part => Number(name, part)) switch
        {
            [decimal single] => [single],
            [decimal first, decimal last] => Range(name, item, first, 1, last),
            [decimal first, decimal step, decimal last] => Range(name, item, first, step, last),
            _ => throw Require.Fault($"`{name}` takes ranges as FIRST:STEP:LAST, not '{item}'."),
        };

    // In decimal, so that 0:0.1:0.3 ends on 0.3 exactly.
    private static IEnumerable<decimal> Range(string name, string item, decimal first, decimal step, decimal last)
    {
        if (step == 0 || Math.Sign(last - first) == -Math.Sign(step))
            throw Require.Fault($"`{name}` {item} never reaches its end; ranges are FIRST:STEP:LAST.");
        if (Math.Abs(last - first) >= LongestRange * Math.Abs(step))
            throw Require.Fault($"`{name}` {item} has more than {LongestRange} points.");
        return Enumerable.Range(0, (int)((last - first) / step) + 1).Select(index => first + index * step);
    }

    // A range that passes through zero from below gives -0, which would print as such.
    private static double ToDouble(decimal value) => value == 0 ? 0 : (double)value;

    private static decimal Number(string name, string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) && Math.Abs(value) <= 1e9m
            ? value
            : throw Require.Fault($"`{name}` holds '{text}', which is not a number between -1e9 and 1e9.");
}
