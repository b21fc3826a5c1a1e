using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>How a running study stands.</summary>
public sealed record StudyProgress
{
    /// <summary>Trials done, over all SNR points.</summary>
    public long Trials { get; internal init; }

    /// <summary>The estimated share of the work that is done, from 0 to 1.</summary>
    public double Fraction { get; internal init; }

    /// <summary>
    /// The estimated time to the end; null until there is something to go by. A point that waits for errors and has none yet
    /// is taken to run all its trials.
    /// </summary>
    public TimeSpan? Remaining { get; internal init; }

    /// <summary>
    /// What to do about a trial that takes long, in one report of a run at most; otherwise null. It names a setting in backticks;
    /// see <see cref="Setting.AsFlags"/>.
    /// </summary>
    public string? Advice { get; internal init; }

    internal SlowTrial? Slowest { get; init; }

    /// <summary>The time to the end if the points that have no errors yet made their first now.</summary>
    private TimeSpan? LeastRemaining { get; init; }

    private string? SnrsWithoutErrors { get; init; }

    /// <summary>One line for the user.</summary>
    public override string ToString() => Slowest is null ? Overall() : $"{Overall()}; {Slowest}";

    private string Overall()
    {
        string done = FormattableString.Invariant($"{Math.Floor(100 * Fraction)}% done, {Trials:N0} trials");
        if (Remaining is not TimeSpan most || LeastRemaining is not TimeSpan least)
            return done;
        return Rounded(least) == Rounded(most)
            ? $"{done}, about {Rounded(most)} remaining"
            : $"{done}, {Rounded(least)} to {Rounded(most)} remaining (no errors yet at {SnrsWithoutErrors} dB)";
    }

    /// <summary>Trials are weighted by their point's mean time, which differs manyfold between SNRs.</summary>
    /// <param name="points">Each point's counts, with the trials that this run has added and the seconds that they took.</param>
    /// <param name="rule">When a point ends.</param>
    /// <param name="elapsed">This run's wall-clock seconds.</param>
    internal static StudyProgress Estimate(
        (PointCounts Counts, long Added, double Seconds)[] points, StopRule rule, double elapsed)
    {
        double spent = points.Sum(point => point.Seconds), meanCost = spent / Math.Max(1, points.Sum(point => point.Added));
        double done = 0, least = 0, most = 0;
        var withoutErrors = new List<double>();
        foreach ((PointCounts point, long added, double seconds) in points)
        {
            // Detectors that are ahead cost nothing until the others have caught up.
            double cost = (added > 0 ? seconds / added : meanCost) + 1e-9;
            double Left(long end) => cost * (end - point.Trials) + point.Detectors.Where(series => series.Trials > point.Trials)
                .Sum(series => series.Total.Seconds / series.Trials * (end - series.Trials));
            long expected = rule.ExpectedTrials(point);
            bool isOpen = point.FewestErrors == 0 && expected < rule.MostTrials;
            if (isOpen)
                withoutErrors.Add(point.SnrDb);
            done += cost * point.Trials;
            least += Left(expected);
            most += Left(isOpen ? rule.MostTrials : expected);
        }
        return new()
        {
            Trials = points.Sum(point => point.Counts.Trials),
            Fraction = most > 0 ? done / (done + most) : 1,
            Remaining = Time(most),
            LeastRemaining = Time(least),
            SnrsWithoutErrors = withoutErrors.Count > 3
                ? $"{withoutErrors.Count} SNRs from {SettingValue.ToText(withoutErrors.Min())}"
                : SettingValue.ToText(withoutErrors.ToArray()),
        };

        TimeSpan? Time(double work) => spent > 0 ? TimeSpan.FromSeconds(Math.Min(elapsed * work / spent, 1e10)) : null;
    }

    internal static string Rounded(TimeSpan time) => FormattableString.Invariant(
        time.TotalSeconds < 100 ? (FormattableString)$"{Math.Ceiling(time.TotalSeconds)} s"
        : time.TotalMinutes < 100 ? (FormattableString)$"{time.TotalMinutes:0} min"
        : time.TotalHours < 48 ? (FormattableString)$"{time.TotalHours:0.0} h"
        : $"{time.TotalDays:0} days");
}
