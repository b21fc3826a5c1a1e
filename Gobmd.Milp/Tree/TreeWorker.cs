using System.Runtime.CompilerServices;
using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Tree;

/// <summary>
/// One thread's depth-first search. A node waits at its depth with its second half while the first is searched below it.
/// </summary>
/// <remarks><c>onCheckIn</c> is called every few nodes, and may take work away.</remarks>
internal sealed unsafe class TreeWorker(
    SolveContext context, NodeRelaxation relaxation, Incumbent incumbent, Action<TreeWorker>? onCheckIn) : ISubtreeWorker
{
    private const int NodesPerCheckIn = 16;

    // Most rescaled searches are over sooner, and the test for ties costs more than a node.
    private const int NodesPerSymbolBeforeTies = 4;

    private int depth;

    /// <summary>A bound on all that this worker has yet to search.</summary>
    public double OpenBound
    {
        get
        {
            double bound = relaxation.NodeAt(depth).Bound;
            for (int above = 0; above < depth; above++)
            {
                Node node = relaxation.NodeAt(above);
                if (node.Waiting is not null)
                    bound = Math.Min(bound, node.Bound);
            }
            return bound;
        }
    }

    /// <summary>A depth whose node holds nothing at a check-in.</summary>
    public int SpareDepth => depth + 1;

    public NodeRelaxation Relaxation => relaxation;

    /// <summary>Searches a box. Returns a bound on what a limit left unsearched: infinite if nothing.</summary>
    [MethodImpl(Compile.Hot)]
    public double Search(Subtree subtree)
    {
        SearchControl control = context.Control;
        // The limit may have struck while the problem was being loaded.
        if (control.MustStop())
            return subtree.Bound;
        Span<int> leaf = stackalloc int[context.Problem.Channel.Columns];
        Node node = relaxation.Start(subtree.Box);
        node.Bound = subtree.Bound;
        depth = 0;
        long uncounted = 0;
        for (bool isFirst = true; !control.MustStop(uncounted); isFirst = false)
        {
            uncounted++;
            Verdict verdict = relaxation.Tighten(node, incumbent);
            if (isFirst && verdict == Verdict.Open && !incumbent.StartsTight)
            {
                relaxation.OfferRounded(node, incumbent);
                verdict = relaxation.Tighten(node, incumbent);
            }
            if (verdict == Verdict.Open && incumbent.IsRescaled && control.Nodes > NodesPerSymbolBeforeTies * leaf.Length)
                verdict = SettleTies(node);
            if (verdict == Verdict.Open)
            {
                (verdict, long nodes) = relaxation.Enumerate(node, incumbent, Math.Max(control.NodesLeft - uncounted, 0));
                uncounted += nodes;
            }
            if (verdict == Verdict.Open)
            {
                node = Descend(node);
            }
            else
            {
                if (verdict == Verdict.Leaf)
                {
                    node.Scatter(node.Lower, leaf);
                    incumbent.Offer(leaf);
                }
                if (Backtrack() is not Node next)
                {
                    control.CountNodes(uncounted);
                    return double.PositiveInfinity;
                }
                node = next;
            }
            if (uncounted >= NodesPerCheckIn)
            {
                control.CountNodes(uncounted);
                uncounted = 0;
                onCheckIn?.Invoke(this);
            }
        }
        control.CountNodes(uncounted);
        return OpenBound;
    }

    /// <summary>Gives up the waiting half nearest to the root, which is likely the largest.</summary>
    public Subtree? GiveAway()
    {
        for (int above = 0; above < depth; above++)
        {
            Node node = relaxation.NodeAt(above);
            if (node.Waiting is not Interval half)
                continue;
            node.Waiting = null;
            node.Restrict(half);
            return new Subtree(node.ToBox(), node.Bound);
        }
        return null;
    }

    private Verdict SettleTies(Node node)
    {
        SymbolBox box = node.ToBox();
        node.Bound = Math.Max(node.Bound, incumbent.BoundOn(box));
        return incumbent.RulesOut(node.Bound, box.Lower) ? Verdict.Pruned : Verdict.Open;
    }

    [MethodImpl(Compile.Inline)]
    private Node Descend(Node parent)
    {
        Branching branching = relaxation.Branch(parent, incumbent);
        parent.Waiting = branching.Second;
        Node child = relaxation.NodeAt(++depth);
        child.CopyFrom(parent);
        child.Restrict(branching.First);
        return child;
    }

    [MethodImpl(Compile.Inline)]
    private Node? Backtrack()
    {
        while (depth > 0)
        {
            Node node = relaxation.NodeAt(--depth);
            if (node.Waiting is Interval half && node.Bound < incumbent.Cutoff)
            {
                node.Restrict(half);
                return node;
            }
        }
        return null;
    }
}

/// <summary>A box that is yet to be searched, and what is already proven about it.</summary>
internal sealed record Subtree(SymbolBox Box, double Bound);
