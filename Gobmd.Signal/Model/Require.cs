namespace Gobmd.Signal;

/// <summary>Argument checks whose messages name the value and its place, and read the same in every culture.</summary>
internal static class Require
{
    public static ArgumentException Fault(FormattableString message) => new(FormattableString.Invariant(message));

    public static double Positive(double value, string name) =>
        value > 0 && double.IsFinite(value) ? value : throw Fault($"{name} must be positive and finite, but is {value}.");

    public static void Finite(ReadOnlySpan<double> values, string name)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!double.IsFinite(values[i]))
                throw Fault($"{name} holds {values[i]} at {Entry(i)}; it must be finite.");
        }
    }

    public static void OnePer(int count, string name, int expected, string ofChannel)
    {
        if (count != expected)
            throw Fault($"{name} has {count} entries and H has {expected} {ofChannel}.");
    }

    /// <summary>Users count from 0 or from 1, depending on their language, so a place gives both.</summary>
    public static string Entry(int index) => FormattableString.Invariant($"entry {index + 1} (index {index})");
}
