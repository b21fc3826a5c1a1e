using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>Where a result's rates are not what their names promise.</summary>
internal static class StudyWarnings
{
    public static IEnumerable<string> Of(StudyResult result)
    {
        foreach ((int d, DetectorSettings detector) in result.Settings.Detectors.Index())
        {
            double[] snrs = [.. from point in result.Counts where point.Detectors[d].Shown.Limited > 0 select point.SnrDb];
            if (snrs.Length > 0)
            {
                string unit = result.Settings.Code is null ? "trials" : "vectors";
                long count = result.Counts.Sum(point => point.Detectors[d].Shown.Limited);
                string list = SettingValue.ToText(snrs)!.Replace(",", ", ", StringComparison.Ordinal);
                yield return FormattableString.Invariant(
                    $"{detector.Name} hit a limit in {count:N0} {unit}, so its rates at {list} dB are not ML.");
            }
        }
        if (Snrs(result, counts => counts.Outdated) is [_, ..] old)
            yield return $"{Outdated(old)} Running the study again on this file corrects them.";
        if (Snrs(result, counts => counts.Uncompared) is [_, ..])
        {
            yield return "Some detectors ran apart from the exact ones, and were not held against the optimum. "
                + "Running the study on this file does that.";
        }
        if (ChannelReuse.Warning(result) is string reuse)
            yield return reuse;
    }

    /// <summary>Which of the counts that a run starts from it will make again, and why.</summary>
    public static IEnumerable<string> OfResuming(StudyResult start)
    {
        if (Snrs(start, counts => counts.Outdated) is [_, ..] old)
            yield return $"{Outdated(old)} They are made again.";
        if (Snrs(start, counts => counts.Uncompared) is [_, ..])
            yield return "Detectors that ran without the exact ones run again, to be held against the optimum.";
    }

    public static string Outdated(double[] snrsDb) =>
        $"The counts at {SettingValue.ToText(snrsDb)} dB come from release 1.0, whose exact detectors could miss the ML vector "
        + "at high SNR.";

    private static double[] Snrs(StudyResult result, Func<Counts, bool> isConcerned) =>
        [.. from point in result.Counts where point.Detectors.Any(series => isConcerned(series.Shown)) select point.SnrDb];
}
