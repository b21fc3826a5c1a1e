System.Globalization.CultureInfo.CurrentCulture = System.Globalization.CultureInfo.InvariantCulture;
Problems.Run();
Solving.Run();
Studies.Run();

internal static class Output
{
    public static void Show(string name, params object?[] values) => Console.WriteLine($"{name}: {Text(values)}");

    /// <summary>Shows whether the action throws what the release documents.</summary>
    public static void Throws<T>(string name, Action action)
        where T : Exception
    {
        try
        {
            action();
            Show(name, "no exception");
        }
        catch (T)
        {
            Show(name, typeof(T).Name);
        }
    }

    private static string Text(object? value) => value switch
    {
        double number => number.ToString("G8"),
        System.Collections.IEnumerable list and not string => $"[{string.Join(" ", list.Cast<object>().Select(Text))}]",
        _ => $"{value}",
    };
}

internal sealed class Listener<T>(Action<T> report) : IProgress<T>
{
    public void Report(T value) => report(value);
}
