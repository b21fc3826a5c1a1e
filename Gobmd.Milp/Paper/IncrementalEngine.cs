using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Signal.Detectors;
using static Google.OrTools.LinearSolver.Solver;

namespace Gobmd.Milp.Paper;

/// <summary>Engine <c>incremental</c>: Algorithm 1 of Yu, Shao, Chen, Liu and Ma (arXiv:2306.15167).</summary>
internal sealed class IncrementalEngine(SolveContext context) : ISearchEngine
{
    public double Search(SymbolBox box, Incumbent incumbent)
    {
        SearchControl control = context.Control;
        var oracle = new TangentOracle(context, incumbent);
        using var milp = new OrToolsMilp(oracle, isInteger: true);
        int[] zeroForcing = ZeroForcing.Detect(context.Problem, context.Control.IsInterrupted);
        incumbent.Offer(zeroForcing);
        milp.Add(oracle.Seed(zeroForcing));

        double bound = 0;
        while (bound < incumbent.TieFloor && !control.MustStop())
        {
            // Line 3: solve problem (7). By Fact 2(a), its bound is one on problem (6).
            ResultStatus status = milp.Solve(control, FormattableString.Invariant(
                $"misc/catchctrlc = FALSE\nlimits/totalnodes = {control.NodesLeft}"));
            if (status is ResultStatus.OPTIMAL or ResultStatus.FEASIBLE or ResultStatus.NOT_SOLVED)
                control.CountNodes(Math.Min(Math.Max(milp.Nodes, 1), control.NodesLeft));
            if (status is not (ResultStatus.OPTIMAL or ResultStatus.FEASIBLE))
                break;
            bound = Math.Max(bound, oracle.ToObjective(milp.BestBound));
            double[] values = milp.Values();
            int[] x = oracle.Symbols(values);
            incumbent.Offer(x);
            if (control.IsReportDue)
                control.Report(incumbent, bound);

            // Lines 4 to 8: add the tangents at x that its w violates. With none left, x is optimal by Fact 2(b).
            List<Tangent> tangents = oracle.NewTangents(x, oracle.ViolatedRows(x, values));
            if (tangents.Count == 0)
                break;
            milp.Add(tangents);
        }
        return control.MustStop() ? bound : LpProof.Checked(context.Problem, incumbent, bound);
    }

    public void Dispose()
    {
    }
}
