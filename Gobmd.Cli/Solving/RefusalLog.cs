using System.Text.RegularExpressions;
using Gobmd.Files.Problems;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Solving;

/// <summary>Reports refusals. Of a run with one reason it prints the first at once, and the count when the run ends.</summary>
internal sealed partial class RefusalLog(Action<string> print)
{
    private Outcome? last;
    private string? reason;
    private long run;

    public long Count { get; private set; }

    public void Add(Outcome refused)
    {
        // The numbers in a message differ from problem to problem, as does the part that they lie in.
        string kind = Particulars().Replace(refused.Refusal!, "");
        if (kind != reason)
        {
            EndRun();
            Print(refused);
        }
        last = refused;
        reason = kind;
        run++;
        Count++;
    }

    /// <param name="total">At the end of the input, the number of problems in it.</param>
    public void EndRun(long total = 0)
    {
        if (run == 2 && total != 2)
            Print(last!);
        else if (run > 1 && run == total)
            print($"All {run} problems were refused for this reason.");
        else if (run > 1)
            print($"The next {run - 1} problems were refused for the same reason, up to {last!.Place}.");
        reason = null;
        run = 0;
    }

    private void Print(Outcome refused) => print($"{refused.Place}: {Setting.AsFlags(refused.Refusal!)}");

    [GeneratedRegex(@"-?\d[\d.,]*(E[-+]\d+)?|the imaginary part of ")]
    private static partial Regex Particulars();
}
