using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The node relaxation on vectors of one width: it moves z to where the <see cref="TangentBound{T}"/> is high, and decides when
/// to stop and when to call on the dearer bounds.
/// </summary>
internal sealed unsafe class NewtonRelaxation<T> : NodeRelaxation
    where T : struct, ILanes<T>
{
    private const int MostRounds = 40;

    // A model is renewed once it could be this much narrower, if the gap promises a subtree large enough to repay that.
    private const float NarrowerModel = 0.88f, WideGap = 3;

    // Splitting usually clears up a doubt for less than the precise bound costs; a tie it never does.
    private const int ToleratedDoubts = 3;

    // At high SNR it takes many steps to bring f from this share of the signal's power down to the cutoff, and few nodes are
    // pruned in between. Those few can multiply, so only a short search splits them instead.
    private const float NearlyMet = 0.04f;
    private const int ShortSearchNodesPerSymbol = 4;

    // A model that needed more secant steps than this after it is not handed down.
    private const int ToleratedSecants = 1;

    // A short search starts the curvature bound only at its root, and for a wider gap. Gaps are in units of a symbol's curvature.
    private const int NodesPerSymbolBeforeCurvature = 2, LevelsPerForecast = 4;
    private const float EarlyGap = 1, LateGap = 0.5f, RenewalGap = 0.45f;

    private readonly TangentBound<T> tangents;
    private readonly NewtonStep<T> step;
    private readonly ModelStore<T> models;
    private readonly Rounding<T> rounding;
    private readonly List<Node> nodes = [];
    private readonly int[] corner;
    private SolveContext context = null!;
    private Func<bool> isInterrupted = null!;
    private SymbolCosts? costs;
    private CurvatureBound<T>? curvature;

    public NewtonRelaxation(int rows, int columns)
        : base(rows, columns)
    {
        (tangents, models, rounding, corner) = (new(Scaled), new(Scaled), new(Scaled), new int[columns]);
        step = new(Scaled, tangents);
    }

    public override void Load(SolveContext context)
    {
        (this.context, isInterrupted, ForcesCurvature) = (context, context.Control.IsInterrupted, false);
        Scaled.Load(context.Problem, isInterrupted);
        tangents.Load(context.Problem);
        costs = tangents.Prior;
    }

    [MethodImpl(Compile.Hot)]
    public override Node NodeAt(int depth)
    {
        while (nodes.Count <= depth)
            nodes.Add(new Node(Scaled, nodes.Count));
        return nodes[depth];
    }

    public override Node Start(SymbolBox box, int depth = 0)
    {
        Node node = NodeAt(depth);
        node.Reset(Scaled, box);
        MatrixKernels<T>.Combine(Scaled, node.Samples, node.Base, node.Columns, node.Z, Scaled.Columns);
        return node;
    }

    [MethodImpl(Compile.Hot)]
    public override Verdict Tighten(Node node, Incumbent incumbent)
    {
        Descent descent = Descend(node, incumbent, models.Of(node));
        if (descent.Verdict == Verdict.Open && (node.Minorant is not null || ForcesCurvature || IsWorthStarting(node, descent)))
            descent = Strengthen(node, incumbent, descent);
        if (descent.Verdict != Verdict.Open)
            return descent.Verdict;

        node.Doubts = descent.Bound + 2 * tangents.Allowance >= incumbent.TieFloor ? node.Doubts + 1 : 0;
        if (node.Doubts > ToleratedDoubts)
        {
            double bound = PreciseBound.Of(context.Problem, costs ??= new SymbolCosts(context.Problem), node, descent.Cutoff);
            if (IsRuledOut(node, bound, incumbent))
                return Verdict.Pruned;
            if (!node.Survey<T>().HasFree)
                return Verdict.Leaf;
        }
        node.RetireFixed<T>(Scaled);
        bool isWide = node.Bound < descent.Cutoff - WideGap;
        if (descent.Model is not { } model || (isWide && node.LiveCount < NarrowerModel * model.Count))
            models.Renew(node, tangents.Curvatures, isInterrupted);
        return Verdict.Open;
    }

    [MethodImpl(Compile.Hot)]
    public override Branching Branch(Node node, Incumbent incumbent) =>
        node.Bound < incumbent.TieFloor && models.Of(node) is { } model
            ? BranchChoice.MostUndecided<T>(node, model)
            : BranchChoice.FirstFree(node);

    public override void OfferRounded(Node node, Incumbent incumbent) =>
        rounding.Offer(node, tangents.Prior, incumbent, context.Control);

    private protected override void Unload() => (context, isInterrupted, costs) = (null!, null!, null);

    // Steps until the node is pruned or no step could prune it. Without a model, the first round takes z as it is.
    [MethodImpl(Compile.Hot)]
    private Descent Descend(Node node, Incumbent incumbent, QuadraticModel? model, bool isBentHere = false)
    {
        bool isFirst = model is null && node.Minorant is null, predictsWell = true;
        for (int round = 0, secants = 0; ; round++)
        {
            if (model is null)
                tangents.Evaluate(node);
            else if (predictsWell)
                predictsWell = step.TakeNewton(node, model);
            else
                step.TakeSecant(node, model, isLong: ++secants % 2 == 0);
            double cutoff = incumbent.Cutoff, bound = tangents.BoundAndNarrow(node, cutoff);
            if (IsRuledOut(node, bound, incumbent))
                return new(Verdict.Pruned, bound, cutoff, model);

            // Once f(z) is under the cutoff no z can prune the node. Only a first node, which is rounded, earns a closer z.
            (bool hasFree, bool isDisplaced) = node.Survey<T>();
            bool settled = !hasFree || round >= MostRounds || (isFirst
                ? node.Value - bound - tangents.Allowance < Math.Min(node.Value / 2, 3) || node.Value < Math.Min(1, cutoff)
                : node.Value < cutoff || IsNearlyMet(node));
            // New parabolas move the best z, and their node's positions have no model yet.
            if ((settled && !isDisplaced && !(isBentHere && round == 0 && hasFree)) || context.Control.IsInterrupted())
            {
                bool isSpent = secants > ToleratedSecants && node.Minorant is null;
                return new(hasFree ? Verdict.Open : Verdict.Leaf, bound, cutoff, isSpent ? null : model);
            }
            if (model is null && isBentHere)
            {
                model = models.Renew(node, node.Minorant!, tangents.Curvatures);
            }
            else if (model is null)
            {
                node.RetireFixed<T>(Scaled);
                model = models.Renew(node, tangents.Curvatures, isInterrupted);
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    private bool IsNearlyMet(Node node) =>
        node.Value < NearlyMet * Scaled.SignalPower && context.Control.Nodes < ShortSearchNodesPerSymbol * Scaled.Columns;

    // Narrows the node by its ellipsoid and takes new parabolas at z.
    [MethodImpl(Compile.Hot)]
    private Descent Strengthen(Node node, Incumbent incumbent, Descent last)
    {
        if (node.Minorant is null)
        {
            if (Room(last) is null)
                return last;
            // These first parabolas know the box alone. They serve to find an ellipsoid.
            last = Bend(node, incumbent, last, hasEllipsoid: false);
        }
        if (node.Minorant is null || Room(last) is null)
            return last;
        // Parabolas that are never renewed stay below f by a margin, inside which near ties could multiply.
        if (!FitEllipsoid(node, last))
            return Bend(node, incumbent, last, hasEllipsoid: false);
        int narrowed = curvature!.Ellipsoid.Narrow(node);
        if (narrowed != 0)
        {
            (bool hasFree, bool isDisplaced) = node.Survey<T>();
            if (narrowed < 0 || !hasFree)
                return last with { Verdict = narrowed < 0 ? Verdict.Pruned : Verdict.Leaf };
            // A prior's slope in the gradient is its chord across the range, which has just changed.
            last = isDisplaced || tangents.Prior is not null ? Descend(node, incumbent, last.Model) : last;
        }
        bool isWorthRenewing = ForcesCurvature || last.Cutoff - node.Value > RenewalGap * curvature.Ellipsoid.Stiffness;
        return isWorthRenewing && (narrowed == 0 || FitEllipsoid(node, last))
            ? Bend(node, incumbent, last, hasEllipsoid: true)
            : last;
    }

    [MethodImpl(Compile.Inline)]
    private bool IsWorthStarting(Node node, in Descent last) =>
        context.Control.Nodes >= NodesPerSymbolBeforeCurvature * Scaled.Columns is bool isLong
        && (isLong ? node.Depth % LevelsPerForecast : node.Depth) == 0 && last.Model is { } model
        && CurvatureForecast.Pays<T>(
            Scaled, node, model, tangents.Curvatures, last.Cutoff - node.Value, isLong ? LateGap : EarlyGap);

    [MethodImpl(Compile.Hot)]
    private bool FitEllipsoid(Node node, in Descent last)
    {
        if (Room(last) is not float room)
            return false;
        node.RetireFixed<T>(Scaled);
        return curvature!.Ellipsoid.Fit(node, room, tangents.Prior is not null);
    }

    // How far under the cutoff an open node's bound is. Within rounding error only the precise bound or a split can decide.
    // A prior's slope is rounded once more than the bound allows for.
    [MethodImpl(Compile.Inline)]
    private float? Room(in Descent last) =>
        last.Verdict == Verdict.Open && last.Cutoff - last.Bound is < 1e30 and double room && room > 1.5 * tangents.Allowance
        && !context.Control.IsInterrupted()
            ? (float)room + (tangents.Prior is null ? 0 : tangents.Allowance)
            : null;

    [MethodImpl(Compile.Hot)]
    private Descent Bend(Node node, Incumbent incumbent, in Descent last, bool hasEllipsoid)
    {
        curvature ??= new(Scaled);
        if (!curvature.HasRoomAt(node.Depth))
            return last;
        node.RetireFixed<T>(Scaled);
        curvature.Renew(node, hasEllipsoid, isInterrupted);
        return Descend(node, incumbent, null, isBentHere: true);
    }

    [MethodImpl(Compile.Inline)]
    private bool IsRuledOut(Node node, double bound, Incumbent incumbent)
    {
        if (bound > node.Bound)
            node.Bound = bound;
        if (node.Bound < incumbent.TieFloor)
            return false;
        if (node.Bound >= incumbent.Cutoff)
            return true;
        node.Scatter(node.Lower, corner);
        return incumbent.RulesOut(node.Bound, corner);
    }

    /// <summary>
    /// Where a descent ended: its last bound, the cutoff at that time, and its model if that still predicts well.
    /// </summary>
    private readonly record struct Descent(Verdict Verdict, double Bound, double Cutoff, QuadraticModel? Model);
}
