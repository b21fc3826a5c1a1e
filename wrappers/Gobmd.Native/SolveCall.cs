using System.Runtime.CompilerServices;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Milp;
using Gobmd.Milp.Settings;
using Gobmd.Signal.Settings;

namespace Gobmd.Native;

/// <summary>The command <c>solve</c>.</summary>
internal sealed class SolveCall
{
    /// <summary>Beside a solve this long, starting a job's thread costs little.</summary>
    private const double QuickSeconds = 0.01;

    private static readonly Setting[] Known = [.. SolverSettings.All, .. InputSettings.ForProblems];

    [ThreadStatic]
    private static StrongBox<bool>? wasSlow;

    private readonly List<(string Key, Input Input)> arrays = [];
    private readonly Warnings warnings = new();
    private readonly MlOptions options;
    private readonly InputOptions reading;
    private readonly bool keepsGoing, hasBatchAxis;

    private SolveCall(List<Input> inputs)
    {
        var settings = new SettingValues(Known);
        foreach (Input input in inputs)
        {
            if (ProblemSource.KeyNamed(input.Name) is string key)
            {
                // MATLAB passes [] for a sigma that is not given, and may then give it by name.
                arrays.RemoveAll(earlier => earlier.Key == key && earlier.Input.IsEmpty);
                arrays.Add((key, input));
                hasBatchAxis |= input.Shape.Length > key switch { "H" => 2, "r" or "bins" => 1, _ => int.MaxValue };
            }
            else if (input.Is("errors"))
            {
                keepsGoing = KeepsGoing(input.Text);
            }
            else
            {
                input.SetIn(settings);
            }
        }
        options = SolverSettings.Read(settings);
        reading = InputSettings.ReadForProblems(settings) with { Warn = warnings.OfInput };
    }

    /// <summary>
    /// One problem is tried on this thread, since a handover would take longer than most solves. The caller cannot interrupt
    /// that, so one that outlasts its patience starts again as a job, and so do the next ones until one is quick.
    /// </summary>
    public static Reply Start(List<Input> inputs)
    {
        var call = new SolveCall(inputs);
        StrongBox<bool> slow = wasSlow ??= new();
        if (!slow.Value && call.Bind() is { Count: 1 } only)
        {
            bool endsInTime = call.options.TimeLimit <= Job.Patience;
            MlOptions brief = endsInTime ? call.options : call.options with { TimeLimit = Job.Patience };
            Outcome outcome = only.Solve(brief).Single();
            slow.Value = outcome.Seconds > QuickSeconds;
            // An engine with a clock of its own may stop a little before the limit.
            if (endsInTime || outcome.Result?.Status == MlStatus.Optimal || outcome.Seconds < Job.Patience.TotalSeconds / 2)
                return call.Report([outcome], 1);
        }
        call.arrays.ForEach(array => array.Input.Keep());
        return Job.Offer(job =>
        {
            ProblemSource source = call.Bind();
            IEnumerable<Outcome> outcomes = source.Solve(call.options, cancellationToken: job.Cancellation).Select(outcome =>
            {
                job.Cancellation.ThrowIfCancellationRequested();
                slow.Value = outcome.Seconds > QuickSeconds;
                return outcome;
            });
            Reply reply = call.Report(outcomes, source.Count!.Value);
            job.Cancellation.ThrowIfCancellationRequested();
            // The arrays were read through pointers.
            GC.KeepAlive(call);
            return reply;
        });
    }

    private static bool KeepsGoing(string? errors) => errors?.ToUpperInvariant() switch
    {
        "KEEP" => true,
        "RAISE" => false,
        _ => throw new BadInputException("`errors` is raise or keep."),
    };

    private ProblemSource Bind()
    {
        warnings.Clear();
        var named = new NamedArray[arrays.Count];
        for (int i = 0; i < named.Length; i++)
            named[i] = arrays[i].Input.ToArray(arrays[i].Key);
        return ProblemSource.FromArrays(named, reading);
    }

    private Reply Report(IEnumerable<Outcome> outcomes, int count)
    {
        var table = new ResultTable(count);
        (int refused, bool isProven, string? firstRefusal) = (0, true, null);
        foreach (Outcome outcome in outcomes)
        {
            if (outcome.Refusal is string reason)
            {
                firstRefusal ??= outcome.Place.Length > 0 ? $"{outcome.Place}: {reason}" : reason;
                refused += keepsGoing ? 1 : throw new BadInputException(firstRefusal);
            }
            isProven &= outcome.Result?.Status is null or MlStatus.Optimal;
            table.Add(outcome);
        }
        if (refused > 0)
            warnings.Add("refused", $"{refused} of {count} problems were refused. The first: {firstRefusal}");
        if (!isProven)
            warnings.NotProven("Some results are not proven optimal; see their status.");
        return warnings.Done(table.ToOutputs(hasBatchAxis || count > 1));
    }
}
