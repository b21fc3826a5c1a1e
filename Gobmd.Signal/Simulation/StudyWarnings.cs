using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>Where a result's rates are not what their names promise.</summary>
internal static class StudyWarnings
{
    public static IEnumerable<string> Of(StudyResult result)
    {
        foreach ((int d, DetectorSettings detector) in result.Settings.Detectors.Index())
        {
            if (Snrs(result, point => point.Detectors[d].Shown.Limited > 0) is [_, ..] snrs)
            {
                string unit = result.Settings.Plan.Code is null ? "trials" : "vectors";
                long count = result.Counts.Sum(point => point.Detectors[d].Shown.Limited);
                string list = SettingValue.ToText(snrs)!.Replace(",", ", ", StringComparison.Ordinal);
                yield return FormattableString.Invariant(
                    $"{detector.Name} hit a limit in {count:N0} {unit}, so its rates at {list} dB are not ML.");
            }
        }
        if (SnrsByOldRule(result) is [_, ..] old)
            yield return $"{OldTieRule.Blame(old)} Running the study again on this file corrects them.";
        if (Snrs(result, point => point.Detectors.Any(series => series.Shown.Uncompared)) is [_, ..])
        {
            yield return "Some detectors ran apart from the exact ones, and were not held against the optimum. "
                + "Running the study on this file does that.";
        }
    }

    public static double[] SnrsByOldRule(StudyResult result) =>
        Snrs(result, point => point.Detectors.Any(series => series.Shown.ByOldRule));

    private static double[] Snrs(StudyResult result, Func<PointCounts, bool> isConcerned) =>
        [.. result.Counts.Where(isConcerned).Select(point => point.SnrDb)];
}
