using System.Diagnostics;
using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The node relaxation on vectors of one width. It tries the bounds from the cheapest to the dearest: tangents, curvature, and
/// tangents in double precision.
/// </summary>
internal sealed unsafe class NewtonRelaxation<T> : NodeRelaxation
    where T : struct, ILanes<T>
{
    // A model is renewed once it could be this much narrower, if the gap promises a subtree large enough to repay that.
    private const float NarrowerModel = 0.88f, WideGap = 3;

    // Splitting usually decides a close call for less than the precise bound costs; a tie it never does.
    private const int ToleratedCloseCalls = 3;

    private readonly TangentBound<T> tangents;
    private readonly ModelStore<T> models;
    private readonly Descender<T> descender;
    private readonly Strengthener<T> strengthener;
    private readonly Finisher<T> finisher;
    private readonly Rounding<T> rounding;
    private readonly List<Node> nodes = [];
    private SolveContext context = null!;
    private Func<bool> isInterrupted = null!;
    private SymbolCosts? costs;

    public NewtonRelaxation(int rows, int columns)
        : base(rows, columns)
    {
        tangents = new(Scaled);
        models = new(Scaled);
        descender = new(Scaled, tangents, models);
        strengthener = new(Scaled, tangents, descender);
        finisher = new(Scaled, tangents, descender);
        rounding = new(Scaled);
    }

    public override void Load(SolveContext context)
    {
        this.context = context;
        isInterrupted = context.Control.IsInterrupted;
        ForcesCurvature = false;
        ForcesEnumeration = false;
        Scaled.Load(context.Problem, isInterrupted);
        tangents.Load(context.Problem);
        costs = tangents.Prior;
        descender.Load(context.Control, isInterrupted);
        strengthener.Load(context.Control, isInterrupted);
        finisher.Load(context.Problem.Alphabet.Size, isInterrupted);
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
        Debug.Assert(nodes[node.Depth] == node, "A node belongs to the relaxation that made it.");
        Descent descent = descender.Descend(node, incumbent, models.Of(node));
        if (descent.Verdict == Verdict.Open && (ForcesCurvature || strengthener.Suits(node, descent)))
            descent = strengthener.Strengthen(node, incumbent, descent, ForcesCurvature);
        if (descent.Verdict != Verdict.Open)
            return descent.Verdict;

        node.CloseCalls = IsCloseCall(descent, incumbent) ? node.CloseCalls + 1 : 0;
        Verdict verdict = node.CloseCalls > ToleratedCloseCalls ? BoundPrecisely(node, incumbent, descent.Cutoff) : Verdict.Open;
        if (verdict == Verdict.Open)
            PrepareToSplit(node, descent);
        return verdict;
    }

    // The parabolas under signs alone are too flat for it to pay.
    [MethodImpl(Compile.Hot)]
    public override Finish Enumerate(Node node, Incumbent incumbent, long mostNodes) =>
        (Scaled.HasBoundedBins || ForcesEnumeration) && models.Of(node) is { } model
            ? finisher.Try(node, incumbent, model, mostNodes, ForcesEnumeration)
            : new(Verdict.Open, 0);

    [MethodImpl(Compile.Hot)]
    public override Branching Branch(Node node, Incumbent incumbent) =>
        node.Bound < incumbent.TieFloor && models.Of(node) is { } model
            ? BranchChoice.MostUndecided<T>(node, model)
            : BranchChoice.FirstFree(node);

    public override void OfferRounded(Node node, Incumbent incumbent) =>
        rounding.Offer(node, tangents.Prior, incumbent, context.Control);

    private protected override void Unload()
    {
        context = null!;
        isInterrupted = null!;
        costs = null;
        descender.Load(null, null);
        strengthener.Load(null, null);
        finisher.Load(0, null);
    }

    // Whether only the allowance for rounding may have kept the bound from deciding.
    [MethodImpl(Compile.Inline)]
    private bool IsCloseCall(in Descent descent, Incumbent incumbent) =>
        descent.Bound + 2 * tangents.Allowance >= incumbent.TieFloor;

    [MethodImpl(Compile.Hot)]
    private Verdict BoundPrecisely(Node node, Incumbent incumbent, double cutoff)
    {
        costs ??= new SymbolCosts(context.Problem);
        node.RaiseBound(PreciseBound.Of(context.Problem, costs, node, cutoff));
        if (descender.IsRuledOut(node, incumbent))
            return Verdict.Pruned;
        return node.Survey<T>().HasFree ? Verdict.Open : Verdict.Leaf;
    }

    // Does once what both halves would need: retires the fixed symbols, and replaces a model that is spent or too wide.
    [MethodImpl(Compile.Inline)]
    private void PrepareToSplit(Node node, in Descent descent)
    {
        node.RetireFixed<T>(Scaled);
        bool isGapWide = node.Bound < descent.Cutoff - WideGap;
        if (descent.Model is null || (isGapWide && node.LiveCount < NarrowerModel * descent.Model.Count))
            models.Renew(node, tangents.Curvatures, isInterrupted);
    }
}
