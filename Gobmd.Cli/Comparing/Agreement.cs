using Gobmd.Milp;

namespace Gobmd.Cli.Comparing;

/// <summary>
/// Holds each engine's claims against the others'. Equally good symbols agree; so does a run cut short with a valid bound.
/// </summary>
internal sealed class Agreement
{
    /// <summary>The gap that an optimal result promises.</summary>
    private const double Tolerance = 1e-6;

    private readonly HashSet<(MlEngine Engine, int Problem)> disputed = [];

    public Agreement(EngineRuns[] runs)
    {
        var pairs = runs.SelectMany(one => runs.Where(other => other != one).Select(other => (one, other)));
        foreach ((EngineRuns one, EngineRuns other) in pairs)
        {
            for (int index = 0; index < Math.Min(one.Results.Count, other.Results.Count); index++)
            {
                (EngineRun mine, EngineRun theirs) = (one.Results[index], other.Results[index]);
                bool ranksOnLog = RanksOnLog(one.Engine) && RanksOnLog(other.Engine);
                if ((Conflict(mine.Result, theirs.Result) ?? (ranksOnLog ? LogConflict(mine, theirs) : null))
                    is not (string claim, string counter))
                {
                    continue;
                }
                Conflicts.Add($"on problem {UserText.Excerpt(mine.Id.ToString())}, "
                    + $"{one.Engine.Name()} {claim}, but {other.Engine.Name()} {counter}.");
                disputed.UnionWith([(one.Engine, index), (other.Engine, index)]);
            }
        }
    }

    public List<string> Conflicts { get; } = [];

    /// <summary>On how many problems this engine and another contradict each other.</summary>
    public int Disagreements(MlEngine engine) => disputed.Count(dispute => dispute.Engine == engine);

    // The paper's engines tell no two values of f apart that are both within the tolerance of zero.
    private static bool RanksOnLog(MlEngine engine) => engine is MlEngine.Scip or MlEngine.Tree or MlEngine.Exhaustive;

    private static (string Claim, string Counter)? LogConflict(EngineRun one, EngineRun other) =>
        one.Result.Status == MlStatus.Optimal && one.LogObjective < 0
        && one.LogObjective > other.LogObjective + Tolerance * Math.Max(1, -one.LogObjective)
            ? ($"called ln f = {one.LogObjective} optimal", $"found {other.LogObjective}")
            : null;

    // Each check is one-sided, since every pair is looked at both ways round.
    private static (string Claim, string Counter)? Conflict(MlResult one, MlResult other)
    {
        if (one.LowerBound > other.Objective + Tolerance / 100 * Math.Max(1, other.Objective))
            return ($"proved that f is at least {one.LowerBound}", $"found {other.Objective}");
        for (int bit = 0; one.Status == MlStatus.Optimal && other.Status == MlStatus.Optimal && bit < one.Llr.Length; bit++)
        {
            double size = Math.Min(Math.Abs(one.Llr[bit]), Math.Abs(other.Llr[bit]));
            double slack = one.LlrError + other.LlrError ?? 4 * Tolerance * Math.Max(1, one.Objective + size);
            if (one.Llr[bit] > other.Llr[bit] + slack)
                return ($"gave bit {bit + 1} the LLR {one.Llr[bit]}", $"gave it {other.Llr[bit]}");
        }
        return null;
    }
}
