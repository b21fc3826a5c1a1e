namespace Gobmd.Signal.Simulation;

/// <summary>What one detector has counted at one SNR: a shard's first trials, with no gaps.</summary>
/// <param name="Total">The sums so far.</param>
/// <param name="Checkpoints">The sums at earlier trial counts; see <see cref="StopRule"/>.</param>
/// <param name="Replaced">Counts that are being made again. They are shown until then, so an interruption loses nothing.</param>
internal sealed record Series(Counts Total, Counts[] Checkpoints, Counts? Replaced = null)
{
    public static readonly Series Empty = new(Counts.Zero, []);

    public long Trials => Total.Trials;

    public Counts Shown => Replaced?.Trials > Trials ? Replaced : Total;

    /// <summary>The sums as they stood after so many trials; null if they were not kept.</summary>
    public Counts? After(long trials) =>
        trials == Trials ? Total : trials == 0 ? Counts.Zero : Array.Find(Checkpoints, counts => counts.Trials == trials);
}

/// <summary>
/// All that a shard has counted at one SNR, in the order of the study's detectors. They have all seen the same trials, except
/// while one that joined later catches up.
/// </summary>
internal sealed record PointCounts(double SnrDb, double Sigma, Series[] Detectors)
{
    /// <summary>The trials that every detector has seen.</summary>
    public long Trials => Detectors.Min(series => series.Trials);

    public long MostTrials => Detectors.Max(series => series.Trials);

    public long MostShownTrials => Detectors.Max(series => series.Shown.Trials);

    public long FewestErrors => Detectors.Min(series => series.Total.TargetErrors);
}
