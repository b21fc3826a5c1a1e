using System.Runtime.CompilerServices;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Plugin;

/// <summary>Follows SCIP's depth-first search: the box and the relaxed point of its node, and hints for its branching.</summary>
internal sealed class NodeGuide(ScipModel model, IAdvisor advisor, int top, double[] start)
{
    private const int Priorities = 8;

    // The relaxed point of the last node at each depth, which for the depth above is the parent.
    private readonly List<double[]> points = [start];
    private readonly double[] gains = new double[start.Length];
    private readonly int[] priorities = new int[start.Length];
    private int depth;

    /// <summary>The node's box, as of the last <see cref="ReadBox"/>.</summary>
    public SymbolBox Box { get; } = new(new int[start.Length], new int[start.Length]);

    public double[] Point => points[depth];

    /// <summary>The first symbol that is free, or −1.</summary>
    public int FirstFree => Box.Lower.AsSpan().CommonPrefixLength(Box.Upper) is int j && j < gains.Length ? j : -1;

    [MethodImpl(Compile.Hot)]
    public void ReadBox()
    {
        for (int j = 0; j < gains.Length; j++)
        {
            (int lower, int upper) = model.LocalBounds(j);
            (Box.Lower[j], Box.Upper[j]) = (2 * lower - top, 2 * upper - top);
        }
    }

    /// <summary>Moves on to a node at this depth, and asks the advisor about it.</summary>
    public void Enter(int nodeDepth, double cutoff)
    {
        depth = nodeDepth;
        while (points.Count <= depth)
            points.Add(new double[gains.Length]);
        double[] z = Point;
        points[Math.Max(depth - 1, 0)].CopyTo(z, 0);
        ReadBox();
        advisor.Relax(Box, cutoff, z, gains);
        // A tangent's rounding allowance holds inside the box, and single precision can overflow.
        for (int j = 0; j < z.Length; j++)
            z[j] = z[j] > Box.Lower[j] ? Math.Min(z[j], Box.Upper[j]) : Box.Lower[j];
    }

    /// <summary>Ranks the free symbols for SCIP's rule: by gain, or in the tie rule's order if only a tie can win.</summary>
    [MethodImpl(Compile.Hot)]
    public void Prioritise(bool forTies)
    {
        double most = gains[MostGainful()];
        for (int j = 0; j < gains.Length; j++)
        {
            if (Box.Lower[j] == Box.Upper[j])
                continue;
            int priority = forTies ? -j : gains[j] > 0 ? (int)Math.Ceiling(Priorities * gains[j] / most) : 0;
            if (priority != priorities[j])
                model.SetPriority(j, priorities[j] = priority);
            model.SetDirection(j, forTies || Point[j] < Cut(j) ? BranchDirection.Down : BranchDirection.Up);
        }
    }

    /// <summary>Gives SCIP a free symbol to split, where its LP has left none fractional.</summary>
    public void Nominate(bool forTies)
    {
        Prioritise(forTies);
        int j = forTies ? FirstFree : MostGainful();
        model.Nominate(j, ((forTies ? Box.Lower[j] + 1 : Cut(j)) + top) / 2.0);
    }

    // The even number inside the range that is nearest to the relaxed point.
    private double Cut(int j) => Math.Clamp(2 * Math.Round(Point[j] / 2), Box.Lower[j] + 1, Box.Upper[j] - 1);

    [MethodImpl(Compile.Hot)]
    private int MostGainful()
    {
        int best = Math.Max(FirstFree, 0);
        for (int j = best; j < gains.Length; j++)
            best = Box.Lower[j] < Box.Upper[j] && gains[j] > gains[best] ? j : best;
        return best;
    }
}
