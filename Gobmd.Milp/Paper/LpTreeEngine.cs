using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Signal.Detectors;
using static Google.OrTools.LinearSolver.Solver;

namespace Gobmd.Milp.Paper;

/// <summary>
/// Engine <c>lp-tree</c>: Algorithm 2 of Yu, Shao, Chen, Liu and Ma (arXiv:2306.15167). All nodes share one LP, and so one
/// set S, which lets each solve start from the last one's basis.
/// </summary>
internal sealed class LpTreeEngine(SolveContext context) : ISearchEngine
{
    private const double Integrality = 1e-7;

    // The set P of open subproblems, and the least bound of those that were closed.
    private readonly PriorityQueue<Subproblem, (double, long)> open = new();
    private double closedBound = double.PositiveInfinity;
    private long created;

    private double Bound => open.UnorderedItems.Select(item => item.Element.Bound).Append(closedBound).Min();

    public double Search(SymbolBox box, Incumbent incumbent)
    {
        SearchControl control = context.Control;
        var oracle = new TangentOracle(context, incumbent);
        using var lp = new OrToolsMilp(oracle, isInteger: false);
        int[] zeroForcing = ZeroForcing.Detect(context.Problem, context.Control.IsInterrupted);
        incumbent.Offer(zeroForcing);
        lp.Add(oracle.Seed(zeroForcing));

        Open(new Subproblem(box, 0));
        while (open.Count > 0 && !incumbent.IsCertain && !control.MustStop())
        {
            control.CountNodes(1);
            Process(open.Dequeue(), lp, oracle, incumbent);
            if (control.IsReportDue)
                control.Report(incumbent, Bound);
        }
        return Bound;
    }

    public void Dispose()
    {
    }

    // Lines 4 to 20.
    private void Process(Subproblem node, OrToolsMilp lp, TangentOracle oracle, Incumbent incumbent)
    {
        lp.Restrict(node.Box);
        while (!context.Control.IsInterrupted())
        {
            if (lp.Solve(context.Control, "use_dual_simplex: true") != ResultStatus.OPTIMAL)
                break;
            node = node with { Bound = Math.Max(node.Bound, lp.DualBound(node.Box)) };
            if (CannotImprove(node, incumbent))
                return; // Case (1).

            double[] values = lp.Values();
            if (FractionalIndex(values, node.Box) is int j)
            {
                Split(node, j, upFirst: values[j] >= 0.5); // Case (3).
                return;
            }

            int[] x = oracle.Symbols(values);
            incumbent.Offer(x);
            List<int> violated = oracle.ViolatedRows(x, values);
            if (violated.Count == 0 && CannotImprove(node, incumbent))
                return; // Case (2.1).
            List<Tangent> tangents = oracle.NewTangents(x, violated);
            if (tangents.Count == 0)
                break;
            lp.Add(tangents); // Case (2.2).
        }

        // Not in the paper: a limit or floating point left the LP undecided. Splitting still makes progress.
        int free = node.Box.Lower.AsSpan().CommonPrefixLength(node.Box.Upper);
        if (free < oracle.Columns)
            Split(node, free, upFirst: false);
        else
            incumbent.Offer(node.Box.Lower);
    }

    private bool CannotImprove(Subproblem node, Incumbent incumbent)
    {
        if (node.Bound < incumbent.TieFloor && !Incumbent.IsWithin(Incumbent.Tolerance / 2, incumbent.Value, node.Bound))
            return false;
        closedBound = Math.Min(closedBound, node.Bound);
        return true;
    }

    private int? FractionalIndex(double[] y, SymbolBox box)
    {
        IEnumerable<int?> fractional = Enumerable.Range(0, box.Lower.Length)
            .Where(j => box.Lower[j] < box.Upper[j] && Math.Abs(y[j] - 0.5) < 0.5 - Integrality)
            .Cast<int?>();
        return context.Options.BranchingRule == BranchingRule.FirstFractional
            ? fractional.FirstOrDefault()
            : fractional.MinBy(j => Math.Abs(y[j!.Value] - 0.5));
    }

    private void Split(Subproblem node, int j, bool upFirst)
    {
        foreach (int symbol in (int[])(upFirst ? [-1, 1] : [1, -1]))
        {
            SymbolBox half = node.Box.Copy();
            half.Lower[j] = half.Upper[j] = symbol;
            Open(node with { Box = half });
        }
    }

    private void Open(Subproblem node) =>
        open.Enqueue(node, (context.Options.NodeOrder == NodeOrder.BestBound ? node.Bound : 0, -++created));

    /// <summary>(F₊, F₋) as a box, with the bound of its parent's LP.</summary>
    private sealed record Subproblem(SymbolBox Box, double Bound);
}
