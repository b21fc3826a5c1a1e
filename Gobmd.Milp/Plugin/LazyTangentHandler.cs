using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;

namespace Gobmd.Milp.Plugin;

/// <summary>The constraints w_i ≥ g_i(x), enforced by tangents at the integer points where SCIP's LP violates them.</summary>
internal class LazyTangentHandler(SolveContext context, ScipModel model, TangentOracle oracle, SymbolBox box, Incumbent incumbent)
    : IConstraintHandler
{
    private long nodesCounted, lastSentToLp;
    private int[] lastShared = [];

    /// <summary>The highest bound that SCIP has had, for when an error leaves it with none.</summary>
    public double BoundSoFar { get; private set; }

    protected ScipModel Model => model;

    protected TangentOracle Oracle => oracle;

    protected Incumbent Incumbent => incumbent;

    protected SolveContext Context => context;

    /// <summary>The value of the model's last variable in the solution that stands for the incumbent.</summary>
    protected virtual double IncumbentSurcharge => PriorCost(incumbent.Symbols);

    public bool Check(ReadOnlySpan<double> values) => Inspect(values, out _).Count == 0;

    public virtual ScipResult EnforceLp(ReadOnlySpan<double> values)
    {
        List<int> violated = Inspect(values, out int[] x);
        if (violated.Count == 0)
            return ScipResult.Feasible;
        List<Tangent> tangents = oracle.NewTangents(x, violated);
        foreach (Tangent tangent in tangents)
        {
            if (!model.AddCut(tangent.Indices, tangent.Values, tangent.Lower))
                return ScipResult.Cutoff;
        }
        return tangents.Count > 0 ? ScipResult.Separated : SplitOrSettle();
    }

    public virtual ScipResult EnforceWithoutLp()
    {
        long node = model.CurrentNode.Number;
        if (node == lastSentToLp || context.Control.IsInterrupted())
            return SplitOrSettle();
        lastSentToLp = node;
        return ScipResult.SolveLp;
    }

    public virtual ScipResult Propagate() => ScipResult.DidNotRun;

    public void OnProgress()
    {
        SearchControl control = context.Control;
        bool hasGap = context.Options.RelativeGap > Incumbent.Tolerance, isReportDue = control.IsReportDue;
        if (hasGap || isReportDue)
            BoundSoFar = Math.Max(BoundSoFar, oracle.ToObjective(model.DualBound));
        if (isReportDue)
        {
            CountNodes();
            control.Report(incumbent, BoundSoFar);
        }
        if (control.IsInterrupted() || incumbent.IsCertain || BoundSoFar >= incumbent.Cutoff)
            model.Interrupt();
    }

    public void CountNodes()
    {
        context.Control.CountNodes(model.Nodes - nodesCounted);
        nodesCounted = model.Nodes;
    }

    /// <summary>
    /// The way out when an LP cannot decide a node: SCIP splits it while a symbol is free, and a single point is scored here.
    /// </summary>
    protected ScipResult SplitOrSettle()
    {
        ShareIncumbent();
        if (OnlyPoint() is not int[] x)
            return ScipResult.Infeasible;
        incumbent.Offer(x);
        return ScipResult.Cutoff;
    }

    /// <summary>Hands SCIP the best point, with its exact w, unless it has it already.</summary>
    protected void ShareIncumbent()
    {
        if (incumbent.Symbols == lastShared || !(incumbent.Value * oracle.Scale < 1e15))
            return;
        lastShared = incumbent.Symbols;
        model.TrySolution([.. oracle.ExactValues(lastShared), IncumbentSurcharge]);
    }

    /// <summary>The node's point, if all its symbols are fixed.</summary>
    protected int[]? OnlyPoint()
    {
        var x = new int[oracle.Columns];
        for (int j = 0; j < x.Length; j++)
        {
            (double lower, double upper) = model.LocalBounds(j);
            if (upper - lower > 0.5)
                return null;
            x[j] = oracle.ToSymbol(lower);
        }
        return x;
    }

    // What the model's last variable, the prior's share of the objective, must reach at x.
    private double PriorCost(int[] x) =>
        context.Problem.Prior.IsEmpty ? 0 : oracle.Scale * x.Select((symbol, j) => context.Problem.PriorCost(j, symbol)).Sum();

    // Scores the solution's point, and lists the rows that it violates. A point that no tangent can repair lists them all.
    private List<int> Inspect(ReadOnlySpan<double> values, out int[] x)
    {
        x = box.Clamp(oracle.Symbols(values));
        incumbent.Offer(x);
        return incumbent.Admits(x) && values[^1] >= PriorCost(x) * (1 - 1e-9)
            ? oracle.ViolatedRows(x, values)
            : [.. Enumerable.Range(0, oracle.Rows)];
    }
}
