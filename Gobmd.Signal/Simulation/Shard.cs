using System.Globalization;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// One of several equal shares of a study: the trials whose number leaves <see cref="Index"/> when divided by
/// <see cref="Count"/>.
/// </summary>
public sealed record Shard
{
    private const int MaxCount = 1_000_000;

    /// <summary>Share number <paramref name="index"/>, counted from 0, of <paramref name="count"/>.</summary>
    public Shard(int index, int count)
    {
        if (count > MaxCount || index < 0 || index >= count)
            throw Require.Fault($"There is no shard {index}/{count}: in I/COUNT, 0 <= I < COUNT <= {MaxCount}.");
        Index = index;
        Count = count;
    }

    /// <summary>All the trials.</summary>
    public static Shard Whole { get; } = new(0, 1);

    /// <summary>Which share this is, counted from 0.</summary>
    public int Index { get; }

    /// <summary>How many shares there are.</summary>
    public int Count { get; }

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"{Index}/{Count}");

    internal static Shard Parse(string text) =>
        text.Split('/') is [string first, string second]
        && int.TryParse(first, CultureInfo.InvariantCulture, out int index)
        && int.TryParse(second, CultureInfo.InvariantCulture, out int count)
            ? new(index, count)
            : throw Require.Fault($"`shard` takes I/COUNT, such as 0/8, not '{text}'.");

    /// <summary>The number, in the whole study, of this shard's trial at <paramref name="position"/>.</summary>
    internal long Trial(long position) => position * Count + Index;

    /// <summary>How many of the study's first <paramref name="trials"/> trials are this shard's.</summary>
    internal long ShareOf(long trials) => (trials + Count - 1 - Index) / Count;
}
