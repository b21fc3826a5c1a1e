using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>Applies the <see cref="CurvatureBound{T}"/> to a node that its tangents left open, where that should pay.</summary>
internal sealed unsafe class Strengthener<T>(ScaledProblem scaled, TangentBound<T> tangents, Descender<T> descender)
    where T : struct, ILanes<T>
{
    // A short search starts the curvature bound only at its root, and for a wider gap. Gaps are in units of a symbol's curvature.
    private const int NodesPerSymbolBeforeCurvature = 2, LevelsPerForecast = 4;
    private const float EarlyGap = 1, LateGap = 0.5f, RenewalGap = 0.45f;

    private SearchControl control = null!;
    private Func<bool> isInterrupted = null!;

    // Made on first use, since most searches never need its memory.
    private CurvatureBound<T>? curvature;

    /// <summary>Takes on the limits of a solve, or with nulls lets go of them.</summary>
    public void Load(SearchControl? control, Func<bool>? isInterrupted)
    {
        this.control = control!;
        this.isInterrupted = isInterrupted!;
    }

    /// <summary>Whether an open node has parabolas already, or is forecast to repay its first.</summary>
    [MethodImpl(Compile.Inline)]
    public bool Suits(Node node, in Descent last)
    {
        if (node.Minorant is not null)
            return true;
        bool isLongSearch = control.Nodes >= NodesPerSymbolBeforeCurvature * scaled.Columns;
        bool isForecastDue = isLongSearch ? node.Depth % LevelsPerForecast == 0 : node.Depth == 0;
        if (!isForecastDue || last.Model is null)
            return false;
        return CurvatureForecast.Pays<T>(
            scaled, node, last.Model, tangents.Curvatures, last.Cutoff - node.Value, isLongSearch ? LateGap : EarlyGap);
    }

    /// <summary>Narrows the node by its ellipsoid, and takes new parabolas at z if the gap is wide or that is forced.</summary>
    [MethodImpl(Compile.Hot)]
    public Descent Strengthen(Node node, Incumbent incumbent, Descent last, bool isForced)
    {
        // The first parabolas know the box alone. They serve to find an ellipsoid.
        if (node.Minorant is null && HasRoom(last))
            last = RenewParabolas(node, incumbent, last, hasEllipsoid: false);
        if (node.Minorant is null || !HasRoom(last))
            return last;

        // Parabolas that are never renewed stay below f by a margin, inside which near ties could multiply.
        if (!FitEllipsoid(node, last))
            return RenewParabolas(node, incumbent, last, hasEllipsoid: false);

        Narrowing narrowing = curvature!.Ellipsoid.Narrow(node);
        if (narrowing == Narrowing.Emptied)
            return last with { Verdict = Verdict.Pruned };
        if (narrowing == Narrowing.Narrowed)
            last = FollowNarrowedBox(node, incumbent, last);

        bool isGapWide = last.Cutoff - node.Value > RenewalGap * curvature.Ellipsoid.Stiffness;
        if (!isForced && !isGapWide)
            return last;
        bool ellipsoidFitsBox = narrowing == Narrowing.Unchanged || FitEllipsoid(node, last);
        return ellipsoidFitsBox ? RenewParabolas(node, incumbent, last, hasEllipsoid: true) : last;
    }

    [MethodImpl(Compile.Inline)]
    private Descent FollowNarrowedBox(Node node, Incumbent incumbent, in Descent last)
    {
        (bool hasFree, bool isDisplaced) = node.Survey<T>();
        if (!hasFree)
            return last with { Verdict = Verdict.Leaf };
        // A prior's slope in the gradient is its chord across the range, which has just changed.
        return isDisplaced || tangents.Prior is not null ? descender.Descend(node, incumbent, last.Model) : last;
    }

    // Whether an open node's bound is clearly under a finite cutoff. Within rounding error only the precise bound or a split
    // can decide.
    [MethodImpl(Compile.Inline)]
    private bool HasRoom(in Descent last)
    {
        double room = last.Cutoff - last.Bound;
        bool isUsable = room > 1.5 * tangents.Allowance && room < 1e30;
        return last.Verdict == Verdict.Open && isUsable && !control.IsInterrupted();
    }

    [MethodImpl(Compile.Hot)]
    private bool FitEllipsoid(Node node, in Descent last)
    {
        if (!HasRoom(last))
            return false;
        // A prior's slope is rounded once more than the bound allows for.
        bool hasPrior = tangents.Prior is not null;
        float room = (float)(last.Cutoff - last.Bound) + (hasPrior ? tangents.Allowance : 0);
        node.RetireFixed<T>(scaled);
        return curvature!.Ellipsoid.Fit(node, room, hasPrior);
    }

    [MethodImpl(Compile.Hot)]
    private Descent RenewParabolas(Node node, Incumbent incumbent, in Descent last, bool hasEllipsoid)
    {
        curvature ??= new(scaled);
        if (!curvature.HasRoomAt(node.Depth))
            return last;
        node.RetireFixed<T>(scaled);
        curvature.Renew(node, hasEllipsoid, isInterrupted);
        return descender.Descend(node, incumbent, null, hasNewParabolas: true);
    }
}
