using System.Globalization;
using Gobmd.Files.Arrays;
using Gobmd.Files.Writing;
using Gobmd.Milp;

namespace Gobmd.Cli.Solving;

/// <summary>What became of one problem.</summary>
internal abstract record Outcome
{
    protected static Field[] Record(Label id, string status, MlResult? result, double seconds, bool soft) =>
    [
        Field.Of(Keys.Id, id),
        Field.Of("status", status),
        Field.Of("x", Values.Vector(result?.Symbols)),
        Field.Of("objective", result?.Objective ?? double.NaN),
        Field.Of("lowerBound", result?.LowerBound ?? double.NaN),
        Field.Of("nodes", result?.Statistics.Nodes ?? 0),
        Field.Of("cuts", result?.Statistics.Cuts ?? 0),
        Field.Of("seconds", seconds),
        .. soft ? new[] { Field.Of("llr", Values.Vector(result?.Llr ?? [])) } : [],
    ];
}

/// <summary>The problem was bad, or the engine does not take it.</summary>
internal sealed record Refused(string Message) : Outcome
{
    /// <summary>Keeps the later rows of a table level with their problems.</summary>
    public static Field[] Placeholder(long position, bool soft) => Record(Label.Of(position), "refused", null, 0, soft);
}

internal sealed record Solved(Label Id, MlResult Result, bool IsComplex, double Seconds) : Outcome
{
    public Field[] ToRecord(bool soft) => Record(Id, Result.Status.Name(), Result, Seconds, soft);

    /// <summary>For people: complex symbols where the channel was complex.</summary>
    public string ToText()
    {
        int[] x = Result.Symbols;
        var symbols = new string[IsComplex ? x.Length / 2 : x.Length];
        for (int j = 0; j < symbols.Length; j++)
            symbols[j] = IsComplex ? $"{Signed(x[j])}{Signed(x[symbols.Length + j])}j" : Signed(x[j]);
        List<string> lines =
        [
            $"Problem {NumberText.Excerpt(Id.Text, 200)}: {Verdict()}",
            $"  x            {(x.Length == 0 ? "none" : string.Join(' ', symbols))}",
            $"  objective    {Digits(Result.Objective, "G10")}",
            $"  lower bound  {Digits(Result.LowerBound, "G10")}",
            $"  work         {Digits(Result.Statistics.Nodes, "N0")} nodes, {Digits(Result.Statistics.Cuts, "N0")} cuts, "
                + (Seconds < 1 ? $"{Digits(Seconds * 1e3, "F2")} ms" : $"{Digits(Seconds, "F2")} s"),
        ];
        if (Result.Llr.Length > 0)
            lines.Insert(2, $"  llr          {string.Join(' ', Array.ConvertAll(Result.Llr, llr => Digits(llr, "G6")))}");
        return string.Join(Environment.NewLine, lines);
    }

    private static string Signed(int amplitude) => (amplitude < 0 ? "-" : "+") + (char)('0' + Math.Abs(amplitude));

    private static string Digits(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);

    private string Verdict() => Result.Status switch
    {
        MlStatus.Optimal => "optimal (proven)",
        MlStatus.Infeasible => "infeasible (no x meets the constraints)",
        _ => $"{Result.Status.Name()} (the best x found; not proven optimal)",
    };
}
