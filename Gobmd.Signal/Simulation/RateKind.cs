namespace Gobmd.Signal.Simulation;

/// <summary>One of the error rates of a <see cref="StudyPoint"/>, as rows, tables and plots name it.</summary>
public sealed class RateKind
{
    private readonly Func<StudyPoint, ErrorRate> of;

    private RateKind(string key, string unit, Func<StudyPoint, ErrorRate> of) => (Key, Unit, this.of) = (key, unit, of);

    /// <summary>The bit error rate.</summary>
    public static RateKind Bit { get; } = new("ber", "bit", point => point.Bits);

    /// <summary>In the order of a row's keys.</summary>
    public static IReadOnlyList<RateKind> All { get; } =
        [Bit, new("ser", "symbol", point => point.Symbols), new("ver", "vector", point => point.Vectors)];

    /// <summary>Its key in a row, such as <c>ber</c>.</summary>
    public string Key { get; }

    /// <summary>Such as "Bit error rate".</summary>
    public string Title => $"{char.ToUpperInvariant(Unit[0])}{Unit[1..]} error rate";

    /// <summary>What it counts errors in.</summary>
    internal string Unit { get; }

    /// <summary>The rate with this key, in any letter case.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    public static RateKind Named(string key) =>
        All.FirstOrDefault(kind => kind.Key.Equals(key, StringComparison.OrdinalIgnoreCase))
        ?? throw Require.Fault($"`rate` takes {string.Join(", ", All.SkipLast(1))} or {All[^1]}, not '{key}'.");

    /// <summary>Picks it from a point.</summary>
    public ErrorRate Of(StudyPoint point) => of(point);

    /// <inheritdoc/>
    public override string ToString() => Key;
}
