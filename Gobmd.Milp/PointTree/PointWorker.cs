using System.Runtime.CompilerServices;
using Gobmd.Milp.Hulls;
using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tree;

namespace Gobmd.Milp.PointTree;

/// <summary>One thread's depth-first search over sets of points.</summary>
/// <remarks><c>onCheckIn</c> is called every few nodes, and may take work away.</remarks>
internal sealed class PointWorker(
    SolveContext context, HullRelaxation relaxation, Incumbent incumbent, Action<ISubtreeWorker> onCheckIn) : ISubtreeWorker
{
    private const int NodesPerCheckIn = 16;

    // Most rescaled searches are over sooner, and the test for ties costs more than a node.
    private const int NodesPerUserBeforeTies = 8;

    // Splitting usually decides a close call for less than the precise bound costs; a tie it never does.
    private const int ToleratedCloseCalls = 3;

    // z is fit to be rounded once f there is within this of the best that the hulls allow.
    private const double SlackToRound = 6;

    private readonly int[] corner = new int[relaxation.Table.Users];
    private HullNode node = null!;

    public double OpenBound => Enumerable.Range(0, node.Depth).Select(depth => relaxation.Nodes[depth])
        .Where(above => above.Waiting is not null).Append(node).Min(open => open.Bound);

    [MethodImpl(Compile.Hot)]
    public double Search(Subtree subtree)
    {
        SearchControl control = context.Control;
        // The limit may have struck while the problem was being loaded.
        if (control.MustStop())
            return subtree.Bound;
        node = relaxation.Nodes.Start(subtree.Box, incumbent.Symbols);
        node.Bound = subtree.Bound;
        int uncounted = 0;
        for (bool isFirst = true; !control.MustStop(uncounted); isFirst = false)
        {
            uncounted++;
            if (Visit(isFirst && !incumbent.StartsTight) is not HullNode next)
            {
                control.CountNodes(uncounted);
                return double.PositiveInfinity;
            }
            node = next;
            if (uncounted == NodesPerCheckIn)
            {
                control.CountNodes(uncounted);
                uncounted = 0;
                onCheckIn(this);
            }
        }
        control.CountNodes(uncounted);
        return OpenBound;
    }

    public Subtree? GiveAway()
    {
        for (int depth = 0; depth < node.Depth; depth++)
        {
            if (relaxation.Nodes.TakeWaiting(depth) is HullNode half)
                return new Subtree(half.ToBox(), half.Bound);
        }
        return null;
    }

    // Deals with the node in hand, and returns the next; null if the search is over.
    [MethodImpl(Compile.Hot)]
    private HullNode? Visit(bool rounds)
    {
        Verdict verdict = Tighten(rounds);
        if (rounds && verdict == Verdict.Open)
        {
            incumbent.Offer(HullRounding.Round(relaxation, node, context.Control));
            verdict = Tighten(isToBeRounded: false);
        }
        if (verdict == Verdict.Open && node.CloseCalls > ToleratedCloseCalls)
            verdict = BoundPrecisely();
        if (verdict == Verdict.Open && incumbent.IsRescaled && context.Control.Nodes > NodesPerUserBeforeTies * corner.Length)
        {
            node.Bound = Math.Max(node.Bound, incumbent.BoundOn(node.ToBox()));
            verdict = Judge();
        }
        if (verdict == Verdict.Open)
            return relaxation.Nodes.Descend(node, Branch());
        if (verdict == Verdict.Leaf)
        {
            node.WriteFirst(corner);
            incumbent.Offer(corner);
        }
        return relaxation.Nodes.Backtrack(node, incumbent.Cutoff);
    }

    // Steps until the node is pruned or no step could prune it.
    [MethodImpl(Compile.Hot)]
    private Verdict Tighten(bool isToBeRounded)
    {
        for (int step = 1; ; step++)
        {
            relaxation.Advance(node);
            double cutoff = incumbent.Cutoff, allowance = relaxation.Allowance;
            double bound = PointBound.Raise(node, relaxation.Table, node.Likelihood - allowance, node.Gradient, cutoff);
            Verdict verdict = Judge();
            if (verdict != Verdict.Open)
                return verdict;
            bool goesOn = node.IsDisplaced || IsWorthAStep(node.Value - bound - allowance, cutoff, isToBeRounded);
            if (!goesOn || step == HullRelaxation.MostSteps || context.Control.IsInterrupted())
            {
                node.CloseCalls = bound + 2 * allowance >= incumbent.TieFloor ? node.CloseCalls + 1 : 0;
                return verdict;
            }
        }
    }

    // Once f(z) is under the cutoff no z can prune the node. The slack is the most that a better z could add to the bound.
    [MethodImpl(Compile.Inline)]
    private bool IsWorthAStep(double slack, double cutoff, bool isToBeRounded)
    {
        if (slack <= relaxation.Allowance / 4)
            return false;
        return node.Value >= cutoff || (isToBeRounded && node.Value > 1 && slack > Math.Min(node.Value / 2, SlackToRound));
    }

    private Verdict BoundPrecisely()
    {
        Span<double> gradient = stackalloc double[node.Z.Length];
        double atZ = PreciseBound.Tangent(context.Problem, node.Z, gradient);
        PointBound.Raise(node, relaxation.Table, atZ, gradient, incumbent.Cutoff);
        return Judge();
    }

    [MethodImpl(Compile.Hot)]
    private Verdict Judge()
    {
        if (node.Bound >= incumbent.Cutoff)
            return Verdict.Pruned;
        if (node.Bound >= incumbent.TieFloor)
        {
            node.WriteFirst(corner);
            if (incumbent.RulesOut(node.Bound, corner))
                return Verdict.Pruned;
        }
        return node.FirstFree < 0 ? Verdict.Leaf : Verdict.Open;
    }

    [MethodImpl(Compile.Inline)]
    private Halves Branch() => node.Bound < incumbent.TieFloor
        ? HullBranching.MostUndecided(node, relaxation.ModelFor(node), relaxation.Table)
        : HullBranching.InOrder(node);
}
