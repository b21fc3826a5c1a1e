using System.Text.Json.Serialization;

namespace Gobmd.Signal.Simulation;

/// <summary>
/// One detector's sums over trials. The squares are of each trial's count, and give the spread between trials.
/// </summary>
internal sealed record Counts(
    long BitErrors, long BitErrorSquares, long SymbolErrors, long SymbolErrorSquares, long VectorErrors,
    long Limited, long Compared, long ReachedOptimum, double Seconds)
{
    public static readonly Counts Zero = new(0, 0, 0, 0, 0, 0, 0, 0, 0);

    public static Counts operator +(Counts a, Counts b) => new(
        a.BitErrors + b.BitErrors, a.BitErrorSquares + b.BitErrorSquares,
        a.SymbolErrors + b.SymbolErrors, a.SymbolErrorSquares + b.SymbolErrorSquares, a.VectorErrors + b.VectorErrors,
        a.Limited + b.Limited, a.Compared + b.Compared, a.ReachedOptimum + b.ReachedOptimum, a.Seconds + b.Seconds);

    /// <summary>Whether some run of this many trials could have given these sums.</summary>
    public bool IsPossible(long trials, StudySettings settings) =>
        Rises(0, VectorErrors, SymbolErrors, BitErrors, BitErrorSquares) && Rises(0, ReachedOptimum, Compared, trials)
        && Rises(0, Limited, trials) && VectorErrors <= trials && SymbolErrors <= SymbolErrorSquares
        && BitErrors <= VectorErrors * settings.BitsPerTrial && SymbolErrors <= VectorErrors * settings.SymbolsPerTrial
        && Seconds is >= 0 and < 1e11;

    private static bool Rises(params long[] values) => values.SequenceEqual(values.Order());
}

/// <summary>The sums of every detector, in the study's order, over the same trials.</summary>
internal sealed record Tally(long Trials, Counts[] Detectors)
{
    [JsonIgnore]
    public long FewestVectorErrors => Detectors.Min(counts => counts.VectorErrors);

    [JsonIgnore]
    public double Seconds => Detectors.Sum(counts => counts.Seconds);

    public static Tally Empty(int detectors) => new(0, [.. Enumerable.Repeat(Counts.Zero, detectors)]);

    public static Tally operator +(Tally a, Tally b) =>
        new(a.Trials + b.Trials, [.. a.Detectors.Zip(b.Detectors, (first, second) => first + second)]);
}

/// <summary>
/// All that a shard has counted at one SNR: its first trials, with no gaps. See <see cref="StopRule"/> for the checkpoints.
/// </summary>
internal sealed record PointCounts(double SnrDb, double Sigma, Tally Total, Tally[] Checkpoints)
{
    public static PointCounts Empty(double snrDb, Noise noise, int detectors) =>
        new(snrDb, noise.Sigma, Tally.Empty(detectors), []);

    /// <summary>The sums as they stood after so many trials; null if they were not kept.</summary>
    public Tally? After(long trials) =>
        trials == Total.Trials ? Total
        : trials == 0 ? Tally.Empty(Total.Detectors.Length)
        : Array.Find(Checkpoints, tally => tally.Trials == trials);
}
