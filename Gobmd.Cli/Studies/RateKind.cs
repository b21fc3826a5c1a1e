using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>One of the three error rates of a point.</summary>
/// <param name="Key">Its name in flags and output.</param>
/// <param name="Unit">What it counts errors in.</param>
/// <param name="Of">Picks it from a point.</param>
internal sealed record RateKind(string Key, string Unit, Func<StudyPoint, ErrorRate> Of)
{
    public static readonly RateKind Bit = new("ber", "bit", point => point.Bits);

    public static readonly RateKind[] All =
        [Bit, new("ser", "symbol", point => point.Symbols), new("ver", "vector", point => point.Vectors)];

    public string Title => $"{char.ToUpperInvariant(Unit[0])}{Unit[1..]} error rate";

    public static RateKind Named(string key) =>
        Array.Find(All, kind => kind.Key.Equals(key, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"--rate takes ber, ser or ver, not '{key}'.");
}
