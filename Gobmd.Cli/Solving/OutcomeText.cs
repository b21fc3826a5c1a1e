using System.Globalization;
using Gobmd.Files.Problems;
using Gobmd.Milp;

namespace Gobmd.Cli.Solving;

/// <summary>A result for people: complex symbols where the channel was complex.</summary>
internal static class OutcomeText
{
    private const string Scaled = "+0.0000;-0.0000";

    public static string Of(Outcome outcome, MlResult result)
    {
        int[] x = result.Symbols;
        int users = outcome.IsComplex ? x.Length / 2 : x.Length;
        IEnumerable<string> symbols = Enumerable.Range(0, users)
            .Select(j => outcome.IsComplex ? $"{Signed(x[j])}{Signed(x[users + j])}j" : Signed(x[j]));
        string[] lines =
        [
            $"Problem {UserText.Excerpt(outcome.Id.ToString(), 200)}: {Verdict(result.Status)}",
            Line("x", x.Length == 0 ? "none" : string.Join(' ', symbols)),
            .. ScaledLine(result),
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

    /// <summary>With unit energy, the symbols as they were sent.</summary>
    private static string[] ScaledLine(MlResult result) =>
        result.ComplexSymbols is [var first, ..] symbols && first.Real != result.Symbols[0]
            ? [Line("symbols", string.Join(' ', symbols.Select(s => $"{Digits(s.Real, Scaled)}{Digits(s.Imaginary, Scaled)}j")))]
            : [];

    /// <summary>A line to a user, such as "user 2: re bit 1 = -3.5, im bit 1 = 7".</summary>
    private static IEnumerable<string> LlrLines(Outcome outcome, double[] llr)
    {
        string[] parts = outcome.IsComplex ? ["re ", "im "] : [""];
        int bits = outcome.Modulation!.BitsPerDimension, users = llr.Length / bits / parts.Length;
        for (int user = 0; user < users; user++)
        {
            IEnumerable<string> labelled = parts.SelectMany((name, part) => Enumerable.Range(0, bits)
                .Select(bit => $"{name}bit {bit + 1} = {Digits(llr[(part * users + user) * bits + bit], "G6")}"));
            yield return Line(user == 0 ? "llr" : "", $"user {user + 1}: {string.Join(", ", labelled)}");
        }
    }

    private static string Line(string title, string text) => $"  {title,-13}{text}";

    private static string Signed(int amplitude) => (amplitude < 0 ? "-" : "+") + (char)('0' + Math.Abs(amplitude));

    private static string Digits(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    private static string Verdict(MlStatus status) => status switch
    {
        MlStatus.Optimal => "optimal (proven)",
        MlStatus.Infeasible => "infeasible (no x meets the constraints)",
        _ => $"{status.Name()} (the best x found; not proven optimal)",
    };
}
