using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Hulls;

/// <summary>The nodes of a depth-first search. Each waits with its second half while the first is searched.</summary>
internal sealed class NodeStack(PointTable table)
{
    private readonly byte[] lists = new byte[table.Users * table.Size];
    private readonly List<HullNode> nodes = [];

    /// <summary>The one node of that depth.</summary>
    public HullNode this[int depth]
    {
        get
        {
            while (nodes.Count <= depth)
                nodes.Add(new HullNode(table, lists, nodes.Count));
            return nodes[depth];
        }
    }

    /// <inheritdoc cref="HullNode.Reset"/>
    public HullNode Start(SymbolBox box, ReadOnlySpan<int> hint)
    {
        this[0].Reset(box, hint);
        return nodes[0];
    }

    /// <summary>The first half of a node.</summary>
    [MethodImpl(Compile.Hot)]
    public HullNode Descend(HullNode parent, Halves halves)
    {
        HullNode child = this[parent.Depth + 1];
        child.CopyFrom(parent);
        child.KeepFirst(halves);
        parent.Waiting = halves;
        return child;
    }

    /// <summary>The deepest waiting half above a finished node whose bound is under the cutoff; null if there is none.</summary>
    [MethodImpl(Compile.Hot)]
    public HullNode? Backtrack(HullNode finished, double cutoff)
    {
        for (int depth = finished.Depth - 1; depth >= 0; depth--)
        {
            if (nodes[depth].Bound < cutoff && TakeWaiting(depth) is HullNode node)
                return node;
        }
        return null;
    }

    /// <summary>The node of a depth, as its second half; null if none waits.</summary>
    public HullNode? TakeWaiting(int depth)
    {
        HullNode node = nodes[depth];
        if (node.Waiting is not Halves halves)
            return null;
        node.Waiting = null;
        node.KeepSecond(halves);
        return node;
    }
}
