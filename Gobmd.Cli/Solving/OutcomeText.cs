using System.Globalization;
using Gobmd.Files.Problems;
using Gobmd.Milp;
using Gobmd.Signal;

namespace Gobmd.Cli.Solving;

/// <summary>A result for people: complex symbols where the channel was complex.</summary>
internal static class OutcomeText
{
    private const string Scaled = "+0.0000;-0.0000";

    public static string Of(Outcome outcome, MlResult result)
    {
        string[] lines =
        [
            $"Problem {UserText.Excerpt(outcome.Id.ToString(), 200)}: {Verdict(result.Status)}",
            .. SymbolLines(outcome, result),
            .. LlrLines(outcome, result.Llr),
            .. result.LlrError is double error ? new[] { Line("llr error", $"at most {Digits(error, "G3")}") } : [],
            Line("objective", Digits(result.Objective, "G10")),
            Line("lower bound", Digits(result.LowerBound, "G10")),
            Line("work", $"{Digits(result.Statistics.Nodes, "N0")} nodes, {Digits(result.Statistics.Cuts, "N0")} cuts"
                + (result.Statistics.LazyCuts > 0 ? $" ({Digits(result.Statistics.LazyCuts, "N0")} lazy), " : ", ")
                + (outcome.Seconds < 1 ? $"{Digits(outcome.Seconds * 1e3, "F2")} ms" : $"{Digits(outcome.Seconds, "F2")} s")),
        ];
        return string.Join(Environment.NewLine, lines);
    }

    /// <summary>Complex symbols are shown as they were sent where x does not say so: off the grid, or with unit energy.</summary>
    private static IEnumerable<string> SymbolLines(Outcome outcome, MlResult result)
    {
        int[] x = result.Symbols;
        if (x.Length == 0)
            return [Line("x", "none")];
        IEnumerable<string> sent = ByTone(outcome, "symbols",
            [.. result.ComplexSymbols.Select(s => $"{Digits(s.Real, Scaled)}{Digits(s.Imaginary, Scaled)}j")]);
        if (!outcome.Modulation!.IsGrid)
            return [.. ByTone(outcome, "indices", [.. x.Select(index => Digits(index, "0"))]), .. sent];
        int users = outcome.IsComplex ? x.Length / 2 : x.Length;
        string[] amplitudes = [.. Enumerable.Range(0, users)
            .Select(j => outcome.IsComplex ? $"{Signed(x[j])}{Signed(x[users + j])}j" : Signed(x[j]))];
        bool isScaled = result.ComplexSymbols is [var first, ..] && first.Real != x[0];
        return [.. ByTone(outcome, "x", amplitudes), .. isScaled ? sent : []];
    }

    private static IEnumerable<string> ByTone(Outcome outcome, string title, string[] entries) =>
        entries.Chunk(Math.Max(1, entries.Length / (outcome.UsedTones ?? 1))).Select((users, tone) =>
            Line(tone == 0 ? title : "", (outcome.UsedTones is null ? "" : $"tone {tone + 1}: ") + string.Join(' ', users)));

    /// <summary>A line to a user, such as "user 2: re bit 1 = -3.5, im bit 1 = 7".</summary>
    private static IEnumerable<string> LlrLines(Outcome outcome, double[] llr)
    {
        Modulation modulation = outcome.Modulation!;
        string[] parts = outcome.IsComplex && modulation.IsGrid ? ["re ", "im "] : [""];
        int bits = modulation.IsGrid ? modulation.BitsPerDimension : modulation.BitsPerUser;
        int users = llr.Length / bits / parts.Length, perTone = users / (outcome.UsedTones ?? 1);
        for (int user = 0; user < users; user++)
        {
            IEnumerable<string> labelled = parts.SelectMany((name, part) => Enumerable.Range(0, bits)
                .Select(bit => $"{name}bit {bit + 1} = {Digits(llr[(part * users + user) * bits + bit], "G6")}"));
            string tone = outcome.UsedTones is null ? "" : $"tone {user / perTone + 1}, ";
            yield return Line(user == 0 ? "llr" : "", $"{tone}user {user % perTone + 1}: {string.Join(", ", labelled)}");
        }
    }

    private static string Line(string title, string text) => $"  {title,-13}{text}";

    private static string Signed(int amplitude) => Digits(amplitude, "+0;-0");

    private static string Digits(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    private static string Verdict(MlStatus status) => status switch
    {
        MlStatus.Optimal => "optimal (proven)",
        MlStatus.Infeasible => "infeasible (no x meets the constraints)",
        _ => $"{status.Name()} (the best x found; not proven optimal)",
    };
}
