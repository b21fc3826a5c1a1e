using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>Where a result's rates are not what their names promise.</summary>
internal static class StudyWarnings
{
    // Far enough above one half that a guess's interval never lies beyond it.
    private const double WorseThanGuessing = 0.6;

    public static IEnumerable<string> Of(StudyResult result)
    {
        foreach (string warning in OfLimits(result))
            yield return warning;
        if (Snrs(result, counts => counts.Outdated) is [_, ..] old)
            yield return $"{Outdated(old)} Running the study again on this file corrects them.";
        if (Snrs(result, counts => counts.Uncompared) is [_, ..])
        {
            yield return "Some detectors ran apart from the exact ones, and were not held against the optimum. "
                + "Running the study on this file does that.";
        }
        IEnumerable<StudyPoint> inverted = result.Points.Where(point => point.Bits.Lower > WorseThanGuessing);
        foreach (string name in inverted.Select(point => point.Detector).Distinct())
            yield return $"{name} gets most bits wrong, so its answers may have the opposite sign. An LLR is ln P(0)/P(1).";
        if (ChannelReuse.Warning(result) is string reuse)
            yield return reuse;
    }

    public static IEnumerable<string> OfLimits(StudyResult result) =>
        from point in result.Points
        where point.Limited > 0
        group point by point.Detector into points
        select Limited(result.Settings, [.. points]) + MlRange(result.Settings, [.. points])
            + OldLimits(result.Settings, [.. points]);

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

    private static string Limited(StudySettings settings, StudyPoint[] points)
    {
        string unit = settings.Code is null ? "trials" : "vectors";
        long count = points.Sum(point => point.Limited);
        return FormattableString.Invariant(
            $"{points[0].Detector} hit a limit in {count:N0} {unit}, so its rates at {SnrList(points)} dB are not ML.");
    }

    private static string MlRange(StudySettings settings, StudyPoint[] limited) =>
        !Array.Exists(limited, point => point.MlVectorsAtLeast is not null) ? ""
        : settings.KnowsChannel ? " ML's vector error rate lies between those of mlVectorErrorsAtLeast and vectorErrors."
        : " With an estimated channel only the lower side holds: ML on the estimate makes mlVectorErrorsAtLeast errors or more.";

    // Such counts stay as a point grows, and the search that made them returned poorer points at its limit.
    private static string OldLimits(StudySettings settings, StudyPoint[] limited) =>
        settings.Detectors[settings.IndexOf(limited[0].Detector)].Exact
        && Array.FindAll(limited, point => point.MlVectorsAtLeast is null) is [_, ..] old
            ? $" At {SnrList(old)} dB it has counts of an earlier release, which give no bound on ML's vector error rate and "
                + "may differ from a fresh run's. Start a new file to replace them."
            : "";

    private static string SnrList(StudyPoint[] points) =>
        SettingValue.ToText(Array.ConvertAll(points, point => point.SnrDb))!.Replace(",", ", ", StringComparison.Ordinal);

    private static double[] Snrs(StudyResult result, Func<Counts, bool> isConcerned) =>
        [.. from point in result.Counts where point.Detectors.Any(series => isConcerned(series.Shown)) select point.SnrDb];
}
