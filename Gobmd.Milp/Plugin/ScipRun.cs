using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Plugin;

/// <summary>One SCIP solve under the search's limits: it counts nodes, reports progress, and stops SCIP in time.</summary>
/// <param name="context">The solve that this is part of.</param>
/// <param name="model">The posed problem.</param>
/// <param name="incumbent">Says when the bound is high enough.</param>
/// <param name="toObjective">Turns SCIP's bound into a safe one on f.</param>
internal sealed class ScipRun(SolveContext context, ScipModel model, Incumbent incumbent, Func<double, double> toObjective)
{
    private long nodesCounted;

    /// <summary>The highest bound on f that SCIP has had.</summary>
    public double Bound { get; private set; }

    /// <summary>SCIP's status, or null if the numbers defeated its LP solver.</summary>
    public ScipStatus? Solve(IConstraintHandler handler)
    {
        SearchControl control = context.Control;
        try
        {
            ScipStatus status = model.Solve(handler, control.TimeLeft, control.NodesLeft, control.Cancellation);
            if (!control.IsInterrupted() && status is ScipStatus.TimeLimit or ScipStatus.TotalNodeLimit)
                control.Stop(status == ScipStatus.TimeLimit ? MlStatus.TimeLimit : MlStatus.NodeLimit);
            ReadBound();
            return status;
        }
        catch (ScipException failure) when (failure.IsNumerical)
        {
            control.IsInterrupted();
            return null;
        }
        finally
        {
            CountNodes();
        }
    }

    public void Poll()
    {
        SearchControl control = context.Control;
        bool isReportDue = control.IsReportDue;
        if (isReportDue || context.Options.RelativeGap > 0)
            ReadBound();
        if (isReportDue)
        {
            CountNodes();
            control.Report(incumbent, Bound);
        }
        if (control.IsInterrupted() || Bound >= incumbent.Cutoff)
            model.Interrupt();
    }

    private void ReadBound() => Bound = Math.Max(Bound, toObjective(model.DualBound));

    private void CountNodes()
    {
        context.Control.CountNodes(model.Nodes - nodesCounted);
        nodesCounted = model.Nodes;
    }
}
