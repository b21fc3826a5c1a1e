using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// The constraints w_i ≥ g_i(x) as the paper enforces them: the N zero-forcing tangents, and then one for each term that an
/// integer point of the LP violates.
/// </summary>
internal sealed class TermTangentHandler(
    ScipModel model, ScipRun run, TangentOracle oracle, int[] zeroForcing, Incumbent incumbent) : IConstraintHandler
{
    // SCIP takes numbers above this for huge, and treats them with less care.
    private const double LargestLimit = 1e15;

    // A row is scaled down until no coefficient is above this, in units of f.
    private const double SteepestRow = 10;

    private bool isSeeded;

    public bool PrepareLp()
    {
        ShareIncumbent();
        if (isSeeded)
            return true;
        isSeeded = true;
        return oracle.Seed(zeroForcing).All(Add);
    }

    public ScipResult Separate() => ScipResult.DidNotRun;

    public ScipResult EnforceLp(ReadOnlySpan<double> values)
    {
        List<int> violated = Inspect(values, out int[] x);
        if (violated.Count == 0)
            return ScipResult.Feasible;
        List<Tangent> tangents = oracle.NewTangents(x, violated);
        return tangents.Count == 0 ? EnforceWithoutLp() : tangents.All(Add) ? ScipResult.Separated : ScipResult.Cutoff;
    }

    /// <summary>Where no LP can decide a node, SCIP splits it while a symbol is free, and one point is scored here.</summary>
    public ScipResult EnforceWithoutLp()
    {
        var x = new int[oracle.Columns];
        for (int j = 0; j < x.Length; j++)
        {
            (int lower, int upper) = model.LocalBounds(j);
            if (lower < upper)
                return ScipResult.Infeasible;
            x[j] = oracle.ToSymbol(lower);
        }
        incumbent.Offer(x);
        return ScipResult.Cutoff;
    }

    public bool Check(ReadOnlySpan<double> values) => Inspect(values, out _).Count == 0;

    public void OnProgress() => run.Poll();

    // An LP lets a row's multiplier have the wrong sign by its tolerance, and the bound then errs by that times the row's size.
    private bool Add(Tangent tangent)
    {
        double share = Math.Min(1, SteepestRow * oracle.Scale / tangent.Values.Max(Math.Abs)), lower = share * tangent.Lower;
        List<int> indices = [];
        List<double> values = [];
        for (int k = 0; k < tangent.Values.Length; k++)
        {
            double value = share * tangent.Values[k];
            if (tangent.Indices[k] < oracle.Columns && Math.Abs(value) < TangentOracle.SmallestCoefficient)
            {
                lower -= Math.Max(value, 0);
                continue;
            }
            indices.Add(tangent.Indices[k]);
            values.Add(value);
        }
        return model.AddCut([.. indices], [.. values], lower, isLocal: false);
    }

    // Under a gap the cutoff is the lower of the two; it is raised by what ToObjective takes off a bound.
    private void ShareIncumbent()
    {
        double limit = oracle.Scale * Math.Min(incumbent.Value, incumbent.Cutoff * (1 + 2e-7) + 2e-7);
        if (limit < LargestLimit)
            model.LimitObjective(limit);
    }

    // Scores the solution's point, and lists the terms that its w violate.
    private List<int> Inspect(ReadOnlySpan<double> values, out int[] x)
    {
        incumbent.Offer(x = oracle.Symbols(values));
        return oracle.ViolatedRows(x, values);
    }
}
