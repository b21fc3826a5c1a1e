using Gobmd.Cli.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Plots;

internal static class ErrorRatePlot
{
    /// <summary>
    /// A curve for each detector of each study. Among several studies, a study keeps its marker and a detector its line.
    /// </summary>
    public static CurvePlot Of(StudyResult[] results, string[]? labels, RateKind kind)
    {
        labels ??= Labels(results);
        List<string> detectors = [.. results.SelectMany(result => result.Points).Select(point => point.Detector).Distinct()];
        var curves = new List<Curve>();
        foreach ((int study, StudyResult result) in results.Index())
        {
            IEnumerable<StudyPoint> withRate = result.Points.Where(point => !point.IsBound || kind == RateKind.Bit);
            foreach (IGrouping<string, StudyPoint> points in withRate.GroupBy(point => point.Detector))
            {
                int detector = detectors.IndexOf(points.Key);
                bool lineSuffices = results.Length > 1 && detectors.Count <= 4 && results.Length <= 8;
                bool isBound = points.First().IsBound;
                string name = isBound ? $"{points.Key} (lower bound)" : points.Key;
                curves.Add(new(
                    labels[study].Length > 0 ? $"{name}, {labels[study]}" : name,
                    lineSuffices ? study : curves.Count,
                    lineSuffices ? detector : curves.Count + curves.Count / 8,
                    [.. points.Where(IsDrawn).Select(point => Point(point, kind, result.Settings.KnowsChannel))])
                {
                    IsLowerBound = isBound,
                });
            }
        }
        if (curves.TrueForAll(curve => curve is { IsLowerBound: true, Points: [] }))
            throw new BadInputException("There is nothing to plot: floor has only a ber, and is drawn only where it has errors.");
        bool hasEstimate = Array.Exists(results, result => !result.Settings.KnowsChannel);
        return new CurvePlot("SNR (dB)", kind.Title, [.. curves])
        {
            LimitNote = "not ML: hit a limit",
            LeastNote = hasEstimate ? "ML at least; an estimate has no upper side" : "ML at least",
        };
    }

    // A lower bound of zero has no place on a logarithmic axis, and the upper end of its interval bounds nothing.
    private static bool IsDrawn(StudyPoint point) => point.IsBound ? point.Bits.Errors > 0 : point.Trials > 0;

    private static CurvePoint Point(StudyPoint point, RateKind kind, bool knowsChannel)
    {
        ErrorRate rate = kind.Of(point);
        CurvePoint drawn = rate.Errors == 0
            ? new(point.SnrDb, rate.Upper, rate.Upper, rate.Upper) { IsUpperBound = true }
            : new(point.SnrDb, rate.Value, rate.Lower, rate.Upper);
        if (point.Limited == 0)
            return drawn;
        if (kind.Key != "ver" || point.MlVectorsAtLeast is not ErrorRate least)
            return drawn with { HitLimit = true };
        if (!knowsChannel)
            return drawn with { HitLimit = true, Least = least.Value };
        // The interval then covers both ends of the range.
        return drawn with { Least = least.Value, Lower = least.Errors > 0 ? least.Lower : drawn.Lower };
    }

    // The aspects of the link in which the studies differ.
    private static string[] Labels(StudyResult[] results)
    {
        string?[][] facts = Array.ConvertAll(results, result => StudyTable.LinkFacts(result.Settings, evenIfPlain: true));
        string[] labels =
            Array.ConvertAll(facts, own => string.Join(", ", own.Where((fact, k) => facts.Any(other => other[k] != fact))));
        bool isAmbiguous = results.Zip(labels)
            .SelectMany(pair => pair.First.Settings.Detectors.Select(detector => (detector.Name, pair.Second)))
            .CountBy(name => name).Any(count => count.Value > 1);
        return isAmbiguous ? [.. labels.Select((label, index) => $"{label} file {index + 1}".Trim())] : labels;
    }
}
