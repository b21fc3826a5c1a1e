using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>Where a descent ended: its last bound, the cutoff at that time, and its model if that still predicts well.</summary>
internal readonly record struct Descent(Verdict Verdict, double Bound, double Cutoff, QuadraticModel? Model);

/// <summary>Moves a node's z downhill, taking the tangent bound after each step, and decides when to stop.</summary>
internal sealed unsafe class Descender<T>(ScaledProblem scaled, TangentBound<T> tangents, ModelStore<T> models)
    where T : struct, ILanes<T>
{
    private const int MostRounds = 40;

    // At high SNR it takes many steps to bring f from this share of the signal's power down to the cutoff, and few nodes are
    // pruned in between. Those few can multiply, so only a short search splits them instead.
    private const float NearlyMet = 0.04f;
    private const int ShortSearchNodesPerSymbol = 4;

    // A model that needed more secant steps than this after it is not handed down.
    private const int ToleratedSecants = 1;

    private readonly NewtonStep<T> step = new(scaled, tangents);
    private readonly int[] corner = new int[scaled.Columns];
    private SearchControl control = null!;
    private Func<bool> isInterrupted = null!;

    /// <summary>Takes on the limits of a solve, or with nulls lets go of them.</summary>
    public void Load(SearchControl? control, Func<bool>? isInterrupted)
    {
        this.control = control!;
        this.isInterrupted = isInterrupted!;
    }

    /// <summary>
    /// Steps until the node is pruned or no step could prune it. Without a model, the first round takes z as it is. A node that
    /// has just got new parabolas takes at least one step, since they move the best z.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public Descent Descend(Node node, Incumbent incumbent, QuadraticModel? model, bool hasNewParabolas = false)
    {
        bool isFirstNode = model is null && node.Minorant is null, predictsWell = true;
        for (int round = 0, secants = 0; ; round++)
        {
            if (model is null)
                tangents.Evaluate(node);
            else if (predictsWell)
                predictsWell = step.TakeNewton(node, model);
            else
                step.TakeSecant(node, model, isLong: ++secants % 2 == 0);

            double cutoff = incumbent.Cutoff, bound = tangents.BoundAndNarrow(node, cutoff);
            node.RaiseBound(bound);
            if (IsRuledOut(node, incumbent))
                return new(Verdict.Pruned, bound, cutoff, model);

            (bool hasFree, bool isDisplaced) = node.Survey<T>();
            bool owesAStep = hasNewParabolas && round == 0;
            bool goesOn = isDisplaced || (hasFree && (owesAStep || IsWorthAStep(node, round, isFirstNode, bound, cutoff)));
            if (!goesOn || control.IsInterrupted())
            {
                bool isModelSpent = secants > ToleratedSecants && node.Minorant is null;
                return new(hasFree ? Verdict.Open : Verdict.Leaf, bound, cutoff, isModelSpent ? null : model);
            }
            model ??= NewModel(node, hasNewParabolas);
        }
    }

    /// <summary>Whether the node's bound leaves it no point that could win, not even by the tie rule.</summary>
    [MethodImpl(Compile.Inline)]
    public bool IsRuledOut(Node node, Incumbent incumbent)
    {
        if (node.Bound < incumbent.TieFloor)
            return false;
        if (node.Bound >= incumbent.Cutoff)
            return true;
        node.Scatter(node.Lower, corner);
        return incumbent.RulesOut(node.Bound, corner);
    }

    // Once f(z) is under the cutoff no z can prune the node. Only a first node, whose z is rounded, earns a closer z.
    [MethodImpl(Compile.Inline)]
    private bool IsWorthAStep(Node node, int round, bool isFirstNode, double bound, double cutoff)
    {
        if (round >= MostRounds)
            return false;
        return isFirstNode ? !IsFitToRound(node, bound, cutoff) : !(node.Value < cutoff || IsNearlyMet(node));
    }

    [MethodImpl(Compile.Inline)]
    private bool IsFitToRound(Node node, double bound, double cutoff) =>
        node.Value - bound - tangents.Allowance < Math.Min(node.Value / 2, 3) || node.Value < Math.Min(1, cutoff);

    [MethodImpl(Compile.Inline)]
    private bool IsNearlyMet(Node node) =>
        node.Value < NearlyMet * scaled.SignalPower && control.Nodes < ShortSearchNodesPerSymbol * scaled.Columns;

    [MethodImpl(Compile.Inline)]
    private QuadraticModel NewModel(Node node, bool fromParabolas)
    {
        if (fromParabolas)
            return models.Renew(node, node.Minorant!, tangents.Curvatures);
        node.RetireFixed<T>(scaled);
        return models.Renew(node, tangents.Curvatures, isInterrupted);
    }
}
