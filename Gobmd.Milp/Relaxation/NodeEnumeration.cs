using System.Runtime.CompilerServices;
using Gobmd.Milp.Lattice;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Lists the points of a node at which its <see cref="Paraboloid{T}"/> is under the cutoff, and offers those that f does not
/// rule out.
/// </summary>
internal sealed unsafe class NodeEnumeration<T> : IPointJudge
    where T : struct, ILanes<T>
{
    // About as many steps as take the same time.
    private const int FitStepsPerSymbol = 128, StepsPerOffer = 2048;

    private readonly ScaledProblem scaled;
    private readonly Paraboloid<T> paraboloid;
    private readonly Factorisation<T> factorisation;
    private readonly List<float[]> topsByDepth = [];
    private readonly int[] symbols;
    private Node node = null!;
    private Incumbent incumbent = null!;
    private SymbolCosts? prior;
    private Func<bool> isInterrupted = null!;
    private long fitSteps;

    public NodeEnumeration(ScaledProblem scaled)
    {
        this.scaled = scaled;
        paraboloid = new(scaled);
        factorisation = new(paraboloid.Lattice);
        Search = new(paraboloid.Lattice, factorisation, this);
        symbols = new int[scaled.Columns];
    }

    /// <summary>Of the node last fitted.</summary>
    public SphereSearch<T> Search { get; }

    /// <summary>The work of all fits and searches so far.</summary>
    public long Steps => fitSteps + Search.Steps;

    public double Room => incumbent.IsCertain ? 0 : incumbent.Cutoff - paraboloid.Constant;

    public bool IsInterrupted => isInterrupted();

    /// <summary>Takes on a search's incumbent, prior and limits, or with nulls lets go of them.</summary>
    public void Load(Incumbent? incumbent, SymbolCosts? prior, Func<bool>? isInterrupted)
    {
        this.incumbent = incumbent!;
        this.prior = prior;
        this.isInterrupted = isInterrupted!;
    }

    /// <summary>Readies the search of a node, and lowers its tops. False if it cannot be searched.</summary>
    [MethodImpl(Compile.Hot)]
    public bool Fit(Node open)
    {
        node = open;
        // The first parabolas know the box alone. They serve to find an ellipsoid.
        int rounds = node.Tops is null ? 2 : 1;
        fixed (float* tops = InheritTops())
        {
            paraboloid.Touch(node, prior, tops);
            for (int round = 0; round < rounds; round++)
            {
                fitSteps += FitStepsPerSymbol * node.LiveCount;
                if (!paraboloid.Bend(node, tops, isInterrupted) || !factorisation.Compute(Room))
                    return false;
                paraboloid.CapByEllipsoid(node, factorisation, Room, tops);
            }
        }
        Search.Prepare();
        return true;
    }

    [MethodImpl(Compile.Hot)]
    public int Judge(ReadOnlySpan<int> levels)
    {
        double bound = paraboloid.BoundAt(node, levels);
        if (bound >= incumbent.Cutoff)
            return SphereSearch<T>.StepsPerPoint;
        node.Scatter(node.Lower, symbols);
        for (int k = 0; k < levels.Length; k++)
            symbols[node.LiveColumns[k]] += 2 * levels[k];
        for (int j = 0; prior is not null && j < symbols.Length; j++)
            bound += prior.At(j, symbols[j]) * (1 - 1e-12);
        if (incumbent.RulesOut(bound, symbols) || symbols.AsSpan().SequenceEqual(incumbent.Symbols))
            return SphereSearch<T>.StepsPerPoint;
        incumbent.Offer(symbols);
        return StepsPerOffer;
    }

    // Gives the node its own copy of the tops that were found above it.
    private float[] InheritTops()
    {
        while (topsByDepth.Count <= node.Depth)
            topsByDepth.Add([]);
        if (topsByDepth[node.Depth].Length == 0)
            topsByDepth[node.Depth] = new float[scaled.PaddedRows];
        float[] tops = topsByDepth[node.Depth];
        if (node.Tops is null)
            Array.Fill(tops, ScaledProblem.Unbounded);
        else
            node.Tops.CopyTo(tops, 0);
        return node.Tops = tops;
    }
}
