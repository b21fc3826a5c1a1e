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
            foreach (IGrouping<string, StudyPoint> points in result.Points.GroupBy(point => point.Detector))
            {
                int detector = detectors.IndexOf(points.Key);
                bool lineSuffices = results.Length > 1 && detectors.Count <= 4 && results.Length <= 8;
                curves.Add(new(
                    labels[study].Length > 0 ? $"{points.Key}, {labels[study]}" : points.Key,
                    lineSuffices ? study : curves.Count,
                    lineSuffices ? detector : curves.Count + curves.Count / 8,
                    [.. points.Where(point => point.Trials > 0).Select(point => Point(point, kind.Of(point)))]));
            }
        }
        return new CurvePlot("SNR (dB)", kind.Title, [.. curves]) { LimitNote = "not ML: hit a limit" };
    }

    private static CurvePoint Point(StudyPoint point, ErrorRate rate) => rate.Errors == 0
        ? new(point.SnrDb, rate.Upper, rate.Upper, rate.Upper) { IsUpperBound = true, HitLimit = point.Limited > 0 }
        : new(point.SnrDb, rate.Value, rate.Lower, rate.Upper) { HitLimit = point.Limited > 0 };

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
