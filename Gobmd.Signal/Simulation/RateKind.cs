namespace Gobmd.Signal.Simulation;

/// <summary>One of the error rates of a <see cref="StudyPoint"/>, as rows, tables and plots name it.</summary>
public sealed class RateKind
{
    private readonly Func<StudyPoint, ErrorRate?> of;

    private RateKind(string key, string unit, string title, Func<StudyPoint, ErrorRate?> of)
    {
        Key = key;
        Unit = unit;
        Title = $"{title} error rate";
        this.of = of;
    }

    /// <summary>The bit error rate.</summary>
    public static RateKind Bit { get; } = new("ber", "bit", "Bit", point => point.Bits);

    /// <summary>In the order of a row's keys.</summary>
    public static IReadOnlyList<RateKind> All { get; } =
    [
        Bit,
        new("ser", "symbol", "Symbol", point => point.Symbols),
        new("ver", "vector", "Vector", point => point.Vectors),
        new("bler", "block", "Block", point => point.Blocks) { NeedsCode = true },
        new("decodedBer", "decodedBit", "Decoded bit", point => point.DecodedBits) { NeedsCode = true },
    ];

    /// <summary>Its key in a row, such as <c>ber</c>.</summary>
    public string Key { get; }

    /// <summary>Such as "Bit error rate".</summary>
    public string Title { get; }

    /// <summary>What it counts errors in.</summary>
    internal string Unit { get; }

    internal bool NeedsCode { get; private init; }

    /// <summary>The rate with this key, in any letter case.</summary>
    /// <exception cref="ArgumentException">There is none.</exception>
    public static RateKind Named(string key) =>
        All.FirstOrDefault(kind => kind.Key.Equals(key, StringComparison.OrdinalIgnoreCase))
        ?? throw Require.Fault($"`rate` takes {string.Join(", ", All.SkipLast(1))} or {All[^1]}, not '{key}'.");

    /// <summary>Picks it from a point.</summary>
    /// <exception cref="ArgumentException">It is not among the study's <see cref="StudySettings.Rates"/>.</exception>
    public ErrorRate Of(StudyPoint point) => of(point) ?? throw Require.Fault($"Only a study with `code` has {Key}.");

    /// <inheritdoc/>
    public override string ToString() => Key;
}
