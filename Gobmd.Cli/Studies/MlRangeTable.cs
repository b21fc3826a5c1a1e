using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Studies;

/// <summary>What is known of ML's vector error rate at the points where an exact engine hit a limit.</summary>
internal static class MlRangeTable
{
    public static void Write(TextWriter output, StudyResult result)
    {
        Func<ErrorRate, ErrorRate, string[]> cells = result.Settings.KnowsChannel ? BothSides : LowerSide;
        string[][] rows =
        [
            .. from point in result.Points
               where point is { Limited: > 0, MlVectorsAtLeast: not null }
               select (string[])[point.Detector, $"{point.SnrDb}", .. cells(point.MlVectorsAtLeast!, point.Vectors)],
        ];
        if (rows.Length == 0)
            return;
        output.WriteLine();
        output.WriteLine(result.Settings.KnowsChannel
            ? "Where trials hit a limit, ML's vector error rate lies in this range:"
            : "Where trials hit a limit, ML's vector error rate has only a lower side, because the channel is estimated:");
        TextTable.WriteColumns(output, "", 1, [["detector", "SNR dB", "ML's vector errors", "ML's VER [95% interval]"], .. rows]);
    }

    // Each end is an estimate, so the interval runs from the lower end of one's to the upper end of the other's.
    private static string[] BothSides(ErrorRate least, ErrorRate most) =>
    [
        $"{least.Errors} to {most.Errors}",
        $"{Rate(least.Value)} to {Rate(most.Value)} [{Rate(least.Lower)}, {Rate(most.Upper)}]",
    ];

    private static string[] LowerSide(ErrorRate least, ErrorRate _) =>
        [$"at least {least.Errors}", $"at least {Rate(least.Value)} [{Rate(least.Lower)}, 1]"];

    private static string Rate(double value) => value == 0 ? "0" : $"{value:0.00e0}";
}
