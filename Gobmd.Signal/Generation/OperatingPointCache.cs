using System.Collections.Concurrent;

namespace Gobmd.Signal.Generation;

/// <summary>
/// The operating points that one link has used, since with pilots one costs as much as hundreds of draws. Safe for many threads.
/// </summary>
/// <remarks>
/// It is a field of a record, so it must not show: all caches are equal, and one that <c>with</c> copied to another link starts
/// afresh there.
/// </remarks>
internal struct OperatingPointCache : IEquatable<OperatingPointCache>
{
    private Contents? contents;

    public OperatingPoint At(Link link, double snrDb)
    {
        Contents? own = contents;
        if (own is null || !ReferenceEquals(own.Link, link))
            contents = own = new(link, []);
        if (own.Points.TryGetValue(snrDb, out OperatingPoint? known))
            return known;
        var point = new OperatingPoint(link, snrDb);
        if (own.Points.Count >= Capacity(link))
            own.Points.Clear();
        return own.Points[snrDb] = point;
    }

    public readonly bool Equals(OperatingPointCache other) => true;

    public override readonly bool Equals(object? obj) => obj is OperatingPointCache;

    public override readonly int GetHashCode() => 0;

    // Enough for any study's SNRs, unless their pilots or their rows would fill hundreds of megabytes.
    private static int Capacity(Link link)
    {
        int size = link.Users * Math.Max(link.Pilots, 1) + (link.Pilots > 0 ? link.Taps * link.Taps : 0);
        return Math.Clamp((1 << 22) / (size + link.Tones * (link.FineAntennas > 0 ? link.Antennas : 1)), 16, 2048);
    }

    private sealed record Contents(Link Link, ConcurrentDictionary<double, OperatingPoint> Points);
}
