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
    /// <summary>Beside work this long, starting the threads of a job costs little.</summary>
    private const double QuickSeconds = 0.005;

    /// <summary>What reading and reporting a problem cost, even one that is refused.</summary>
    private const double LeastSeconds = 5e-6;

    private static readonly Setting[] Known = [.. SolverSettings.All, .. InputSettings.ForProblems];

    [ThreadStatic]
    private static StrongBox<double>? lastSecondsOfThread;

    /// <summary>The mean time of a problem in the caller's last call.</summary>
    private readonly StrongBox<double> lastSeconds = lastSecondsOfThread ??= new(1e-4);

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
        reading = InputSettings.ReadForProblems(settings) with { Warn = Warn };
    }

    /// <summary>Work that looks quick is tried on this thread, since a handover would take longer than most solves.</summary>
    public static Reply Start(List<Input> inputs)
    {
        var call = new SolveCall(inputs);
        ProblemSource source = call.Bind();
        if (source.Count * Math.Max(call.lastSeconds.Value, LeastSeconds) <= QuickSeconds && call.TryHere(source) is Reply reply)
            return reply;
        call.arrays.ForEach(array => array.Input.Keep());
        return Job.Offer(call.RunAsJob);
    }

    private static bool KeepsGoing(string? errors) => errors?.ToUpperInvariant() switch
    {
        "KEEP" => true,
        "RAISE" => false,
        _ => throw new BadInputException("`errors` is raise or keep."),
    };

    /// <summary>The caller cannot interrupt this, so it gives up, with null, on work that proves slow.</summary>
    private Reply? TryHere(ProblemSource source)
    {
        int count = source.Count!.Value;
        bool endsInTime = options.TimeLimit <= Job.Patience;
        MlOptions brief = options with
        {
            TimeLimit = endsInTime ? options.TimeLimit : Job.Patience,
            Threads = count == 1 ? options.Threads : 1,
        };
        List<Outcome> outcomes = [];
        double spent = 0;
        foreach (Outcome outcome in source.Solve(brief))
        {
            outcomes.Add(outcome);
            lastSeconds.Value = (spent += outcome.Seconds) / outcomes.Count;
            // An engine with a clock of its own may stop a little before the limit.
            bool wasCutShort = !endsInTime && outcome.Result?.Status != MlStatus.Optimal
                && outcome.Seconds > Job.Patience.TotalSeconds / 2;
            if (wasCutShort || (spent > 2 * QuickSeconds && outcomes.Count < count))
                return null;
        }
        return Report(outcomes, count);
    }

    private Reply RunAsJob(Job job)
    {
        ProblemSource source = Bind();
        return Report(Outcomes(), source.Count!.Value);

        IEnumerable<Outcome> Outcomes()
        {
            (double spent, int done) = (0, 0);
            foreach (Outcome outcome in source.Solve(options, cancellationToken: job.Cancellation))
            {
                lastSeconds.Value = (spent += outcome.Seconds) / ++done;
                yield return outcome;
            }
            job.Cancellation.ThrowIfCancellationRequested();
        }
    }

    /// <summary>Every reader of the arrays holds this delegate, and through it the memory that they lie in.</summary>
    private void Warn(string text) => warnings.OfInput(text);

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
