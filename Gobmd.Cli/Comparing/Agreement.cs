using Gobmd.Milp;
using Gobmd.Milp.Search;

namespace Gobmd.Cli.Comparing;

/// <summary>
/// Holds each engine's claims against the others'. Equally good symbols agree; so does a run cut short with a valid bound.
/// </summary>
internal sealed class Agreement
{
    private readonly HashSet<(MlEngine Engine, int Problem)> disputed = [];

    public Agreement(EngineRuns[] runs)
    {
        var pairs = runs.SelectMany(one => runs.Where(other => other != one).Select(other => (one, other)));
        foreach ((EngineRuns one, EngineRuns other) in pairs)
        {
            for (int index = 0; index < Math.Min(one.Results.Count, other.Results.Count); index++)
            {
                if (Conflict(one.Results[index].Result, other.Results[index].Result) is not (string claim, string counter))
                    continue;
                Conflicts.Add(
                    $"on problem {one.Results[index].Id}, {one.Engine.Name()} {claim}, but {other.Engine.Name()} {counter}.");
                disputed.UnionWith([(one.Engine, index), (other.Engine, index)]);
            }
        }
    }

    public List<string> Conflicts { get; } = [];

    /// <summary>On how many problems this engine and another contradict each other.</summary>
    public int Disagreements(MlEngine engine) => disputed.Count(dispute => dispute.Engine == engine);

    // Each check is one-sided, since every pair is looked at both ways round.
    private static (string Claim, string Counter)? Conflict(MlResult one, MlResult other)
    {
        if (one.LowerBound > other.Objective + Incumbent.Tolerance / 100 * Math.Max(1, other.Objective))
            return ($"proved that f is at least {one.LowerBound}", $"found {other.Objective}");
        for (int bit = 0; one.Status == MlStatus.Optimal && other.Status == MlStatus.Optimal && bit < one.Llr.Length; bit++)
        {
            double size = Math.Min(Math.Abs(one.Llr[bit]), Math.Abs(other.Llr[bit]));
            if (one.Llr[bit] > other.Llr[bit] + 4 * Incumbent.Tolerance * Math.Max(1, one.Objective + size))
                return ($"gave bit {bit + 1} the LLR {one.Llr[bit]}", $"gave it {other.Llr[bit]}");
        }
        return null;
    }
}
