using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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

    private const string PreferBatchFirst = "preferBatchFirst";

    private static readonly Setting[] Known = [.. SolverSettings.All, .. InputSettings.ForProblems];

    private static readonly string[] OtherNames =
        [.. ProblemSource.KeyNames.Except(["id", "H", "r", "sent", "batchFirst", PreferBatchFirst]), "errors"];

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
        var settings = new SettingValues(Known) { OtherNames = OtherNames };
        foreach (Input input in inputs)
        {
            if (ProblemSource.KeyNamed(input.Name) is string key)
            {
                // MATLAB passes [] for a sigma that is not given, and may then give it by name.
                arrays.RemoveAll(earlier => earlier.Key == key && earlier.Input.IsEmpty);
                arrays.Add((key, input));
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
        reading = WithConstellation(InputSettings.ReadForProblems(settings) with { Warn = warnings.OfInput });
        int extraAxes = (reading.Axes.Contains(AxisRole.Parts) ? 1 : 0) + (Given("tones") is null ? 0 : 1);
        foreach ((string key, Input input) in arrays)
            hasBatchAxis |= input.Shape.Length - extraAxes > AxesOfOne(key);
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

    /// <summary>The axes of a narrowband problem's array, for the keys that tell whether there is a batch.</summary>
    private static int AxesOfOne(string key) => key switch { "H" => 2, "r" or "bins" or "sampleLower" => 1, _ => int.MaxValue };

    private static bool KeepsGoing(string? errors) => errors?.ToUpperInvariant() switch
    {
        "KEEP" => true,
        "RAISE" => false,
        _ => throw new BadInputException("`errors` is raise or keep."),
    };

    /// <summary>An engine with a clock of its own may stop a little before the limit.</summary>
    private static bool WasCutShort(Outcome outcome) =>
        outcome.Result?.Status != MlStatus.Optimal && outcome.Seconds > Job.Patience.TotalSeconds / 2;

    private Input? Given(string key) => arrays.Find(array => array.Key == key && !array.Input.IsEmpty).Input;

    /// <summary>As in a study, a text names a file of points, and a call sets the constellation once.</summary>
    private InputOptions WithConstellation(InputOptions stated)
    {
        if (Given("constellation") is not Input points)
            return stated;
        if (stated.Modulation is not null)
            throw new BadInputException("Give either `modulation` or `constellation`, not both.");
        if (points.Text is not string path)
            return stated;
        arrays.RemoveAll(array => array.Input == points);
        return stated with { Modulation = ConstellationFile.Read(path, stated) };
    }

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
            spent += outcome.Seconds;
            lastSeconds.Value = spent / outcomes.Count;
            bool isSlowBatch = spent > 2 * QuickSeconds && outcomes.Count < count;
            if (isSlowBatch || (!endsInTime && WasCutShort(outcome)))
                return null;
        }
        return Report(outcomes, source);
    }

    private Reply RunAsJob(Job job)
    {
        ProblemSource source = Bind();
        return Report(Outcomes(), source);

        IEnumerable<Outcome> Outcomes()
        {
            double spent = 0;
            int done = 0;
            foreach (Outcome outcome in source.Solve(options, cancellationToken: job.Cancellation))
            {
                spent += outcome.Seconds;
                lastSeconds.Value = spent / ++done;
                yield return outcome;
            }
            job.Cancellation.ThrowIfCancellationRequested();
        }
    }

    private ProblemSource Bind()
    {
        warnings.Clear();
        var named = new List<NamedArray>(arrays.Count + 1);
        foreach ((string key, Input input) in arrays)
            named.Add(input.ToArray(key));
        // A language's layout goes with its order in memory: the batch axis is the slowest.
        if (hasBatchAxis && !arrays.Exists(array => array.Key == PreferBatchFirst))
            named.Add(NamedArray.Of(PreferBatchFirst, arrays.Exists(array => array.Input.IsColumnMajor) ? 0 : 1));
        return ProblemSource.FromArrays(CollectionsMarshal.AsSpan(named), reading);
    }

    private Reply Report(IEnumerable<Outcome> outcomes, ProblemSource source)
    {
        int count = source.Count!.Value, refused = 0;
        var table = new ResultTable(count);
        bool isProven = true;
        string? firstRefusal = null;
        foreach (Outcome outcome in outcomes)
        {
            if (outcome.Refusal is string reason)
            {
                firstRefusal ??= outcome.Place.Length > 0 ? $"{outcome.Place}: {reason}" : reason;
                if (!keepsGoing)
                    throw new BadInputException(firstRefusal);
                refused++;
            }
            isProven &= outcome.Result?.Status is null or MlStatus.Optimal;
            table.Add(outcome);
        }
        if (refused > 0)
            warnings.Add("refused", $"{refused} of {count} problems were refused. The first: {firstRefusal}");
        if (!isProven)
            warnings.NotProven("Some results are not proven optimal; see their status.");
        List<Output> outputs = table.ToOutputs(hasBatchAxis || count > 1);
        if (source.Blocks is int blocks)
            outputs.Add(Output.Of("blocks", [], new long[] { blocks }));
        return warnings.Done(outputs);
    }
}
