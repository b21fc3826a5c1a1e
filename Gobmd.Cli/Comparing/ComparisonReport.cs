using Gobmd.Files.Writing;
using Gobmd.Milp;
using static Gobmd.Cli.TextTable;

namespace Gobmd.Cli.Comparing;

/// <summary>A comparison as a table or as JSON lines. A speed-up is the first engine's mean time over this one's.</summary>
internal static class ComparisonReport
{
    public static void WriteTable(TextWriter output, ProblemSet set, EngineRuns[] runs, Agreement agreement)
    {
        output.WriteLine(set.Title);
        string[] titles = ["engine", "proven", "hit limit", "median", "mean", "worst", "nodes", "cuts", "speed-up", "agreement"];
        WriteColumns(output, "", 1, [titles, .. runs.Select(engine => (string[])
        [
            engine.Engine.Name(), $"{engine.Proven}/{engine.Results.Count}", $"{engine.Limited}",
            Duration(engine.MedianSeconds), Duration(engine.MeanSeconds), Duration(engine.WorstSeconds),
            $"{engine.Mean(work => work.Nodes):N0}", $"{engine.Mean(work => work.Cuts):N0}", SpeedUp(runs[0], engine),
            agreement.Disagreements(engine.Engine) is > 0 and int count ? $"{count} DISAGREE" : runs.Length > 1 ? "agrees" : "-",
        ])]);
        output.WriteLine();
    }

    public static void WriteJson(TextWriter output, ProblemSet set, EngineRuns[] runs, Agreement agreement)
    {
        foreach (EngineRuns engine in runs)
        {
            output.WriteLine(JsonLine.Of(
            [
                Field.Of("engine", engine.Engine.Name()),
                set.SnrDb is double snrDb ? Field.Of("snrDb", snrDb) : Field.Of("file", set.Title),
                Field.Of("problems", engine.Results.Count),
                Field.Of("proven", engine.Proven),
                Field.Of("limited", engine.Limited),
                Field.Of("medianSeconds", engine.MedianSeconds),
                Field.Of("meanSeconds", engine.MeanSeconds),
                Field.Of("worstSeconds", engine.WorstSeconds),
                Field.Of("meanNodes", engine.Mean(work => work.Nodes)),
                Field.Of("meanCuts", engine.Mean(work => work.Cuts)),
                Field.Of("meanTangents", engine.Mean(work => work.Tangents)),
                Field.Of("speedUp", runs[0].MeanSeconds / engine.MeanSeconds),
                Field.Of("disagreements", agreement.Disagreements(engine.Engine)),
            ]));
        }
    }

    // A run that hit a limit would have taken longer, so it makes the ratio a bound; runs on both sides make it unknown.
    private static string SpeedUp(EngineRuns first, EngineRuns engine)
    {
        double ratio = first.MeanSeconds / engine.MeanSeconds;
        string number = ratio >= 100 ? $"{ratio:N0}" : $"{ratio:g3}";
        return engine == first ? number : (first.Limited > 0, engine.Limited > 0) switch
        {
            (true, true) => "?",
            (true, false) => $"> {number}",
            (false, true) => $"< {number}",
            _ => number,
        };
    }
}
