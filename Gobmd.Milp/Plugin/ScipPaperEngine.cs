using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp.Plugin;

/// <summary>Engine <c>scip-paper</c>: the paper's MILP (6) in one SCIP solve, with a w for each term.</summary>
internal sealed class ScipPaperEngine(SolveContext context) : ISearchEngine
{
    public double Search(SymbolBox box, Incumbent incumbent)
    {
        SearchControl control = context.Control;
        int[] zeroForcing = ZeroForcing.Detect(context.Problem, control.IsInterrupted);
        incumbent.Offer(zeroForcing);
        if (control.MustStop())
            return 0;
        using (IAdvisor advisor = NewtonAdvisor.Rent(context))
            incumbent.Offer(advisor.Round(box, [.. zeroForcing]));

        var oracle = new TangentOracle(context, incumbent);
        using var model = new ScipModel(ScipSetup.TermCuts);
        for (int j = 0; j < oracle.Columns; j++)
            model.AddInteger(0, 1);
        for (int i = 0; i < oracle.Rows && !control.IsInterrupted(); i++)
            model.AddCost();
        if (control.MustStop())
            return 0;

        var run = new ScipRun(context, model, incumbent, oracle.ToObjective);
        return run.Solve(new TermTangentHandler(model, run, oracle, zeroForcing, incumbent)) switch
        {
            ScipStatus.Optimal or ScipStatus.Infeasible => LpProof.Checked(context.Problem, incumbent, run.Bound),
            null => 0,
            _ => run.Bound,
        };
    }

    public void Dispose()
    {
    }
}
