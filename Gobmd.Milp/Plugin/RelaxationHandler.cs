using System.Runtime.CompilerServices;
using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// The lazy tangents, with the node relaxation in place of the LP wherever a symbol is still free: it bounds SCIP's nodes,
/// narrows their boxes, and gives SCIP's branching rule its fractional values. A leaf that survives goes to the LP.
/// </summary>
internal sealed unsafe class RelaxationHandler(
    SolveContext context, ScipModel model, TangentOracle oracle, SymbolBox box, Incumbent incumbent, NodeRelaxation relaxation)
    : LazyTangentHandler(context, model, oracle, box, incumbent)
{
    // An LP takes a pivot for each row, so its time grows with N², and the relaxation's with N.
    private const int MostRowsForLp = 1024;

    // A symbol is worth branching on if f curves at least this much in it, relative to the most curved free one.
    private const float TellingShare = 0.5f;

    // The number of the SCIP node that the relaxation's node of each depth stands for.
    private readonly long[] owners = new long[oracle.Columns * context.Problem.Modulation.MaxAmplitude + 2];
    private readonly SymbolBox local = box.Copy();

    // SCIP drops the nodes that only equal its best solution. Pricing that solution a tolerance too high keeps the nodes
    // that could win a tie.
    protected override double IncumbentSurcharge =>
        base.IncumbentSurcharge + Oracle.Scale * Incumbent.Tolerance * Math.Max(1, Incumbent.Value);

    [MethodImpl(Compile.Hot)]
    public override ScipResult Propagate()
    {
        Node node = Follow(out bool isNew, out bool isEmpty);
        if (isEmpty || !isNew)
            return isEmpty ? ScipResult.Cutoff : ScipResult.DidNotFind;

        Verdict verdict = relaxation.Tighten(node, Incumbent);
        if (verdict == Verdict.Pruned)
            return ScipResult.Cutoff;
        if (verdict == Verdict.Open && node.Depth == 0)
        {
            relaxation.OfferRounded(node, Incumbent);
            ShareIncumbent();
        }
        Model.RaiseNodeBound(Oracle.Scale * node.Bound);
        return PassOnBox(node) ? ScipResult.ReducedDomain : ScipResult.DidNotFind;
    }

    public override ScipResult EnforceLp(ReadOnlySpan<double> values) =>
        OnlyPoint() is null ? NominateSymbols() : base.EnforceLp(values);

    public override ScipResult EnforceWithoutLp()
    {
        if (OnlyPoint() is not int[] x)
            return NominateSymbols();
        // Scored first, so that no failure of the LP can lose the point.
        Incumbent.Offer(x);
        if (!IsWorthAnLp(x))
            return SplitOrSettle();
        int priorVariable = Oracle.Columns + Oracle.Rows;
        if (Math.Min(IncumbentSurcharge, 1e15) is double cost && cost > Model.LocalBounds(priorVariable).Lower + 1e-6)
        {
            Model.RaiseLower(priorVariable, cost);
            return Model.LocalBounds(priorVariable).Lower < cost ? ScipResult.Cutoff : ScipResult.ReducedDomain;
        }
        return base.EnforceWithoutLp();
    }

    // Only at the best point so far, and only if it has tangents to add that an LP solver can take.
    private bool IsWorthAnLp(int[] x) =>
        Incumbent.Symbols.AsSpan().SequenceEqual(x)
            && !Oracle.HasAllTangents(x) && !Oracle.IsStrained && Oracle.Rows <= MostRowsForLp;

    // The relaxation's node for the node that SCIP is at, started from its parent's if that is still at hand.
    [MethodImpl(Compile.Hot)]
    private Node Follow(out bool isNew, out bool isEmpty)
    {
        (long number, long parent, int depth) = Model.CurrentNode;
        int top = Context.Problem.Modulation.MaxAmplitude;
        for (int j = 0; j < local.Lower.Length; j++)
        {
            (double lower, double upper) = Model.LocalBounds(j);
            (local.Lower[j], local.Upper[j]) = (2 * (int)(lower + 0.5) - top, 2 * (int)(upper + 0.5) - top);
        }

        Node node = relaxation.NodeAt(depth);
        isNew = owners[depth] != number;
        if (isNew && depth > 0 && owners[depth - 1] == parent)
            node.CopyFrom(relaxation.NodeAt(depth - 1));
        else if (isNew)
            relaxation.Start(local, depth);
        owners[depth] = number;
        isEmpty = !node.Intersect(local, out bool shrank);
        isNew |= shrank;
        return node;
    }

    [MethodImpl(Compile.Hot)]
    private bool PassOnBox(Node node)
    {
        bool narrowed = false;
        for (int a = 0; a < local.Lower.Length; a++)
        {
            int j = node.Columns[a], lower = (int)node.Lower[a], upper = (int)node.Upper[a];
            if (lower > local.Lower[j])
                Model.RaiseLower(j, Oracle.ToLevel(lower));
            if (upper < local.Upper[j])
                Model.ReduceUpper(j, Oracle.ToLevel(upper));
            narrowed |= lower > local.Lower[j] || upper < local.Upper[j];
        }
        return narrowed;
    }

    // Puts the symbols that are fractional in z before SCIP's branching rule, as an LP solution would.
    [MethodImpl(Compile.Hot)]
    private ScipResult NominateSymbols()
    {
        Node node = Follow(out _, out bool isEmpty);
        if (isEmpty)
            return ScipResult.Cutoff;
        // Splitting a symbol that hardly changes f, such as a silent user's, would only double the tree.
        float telling = 0;
        for (int a = 0; a < node.Extent; a++)
            telling = node.Lower[a] < node.Upper[a] ? Math.Max(telling, TellingShare * relaxation.Curvature(node, a)) : telling;
        bool nominated = false;
        for (int a = 0; a < node.Extent && node.Bound < Incumbent.TieFloor; a++)
        {
            float z = node.Z[a], fraction = 1 - MathF.Abs(z - 2 * MathF.Round(z / 2));
            if (fraction > 0.01f && z > node.Lower[a] && z < node.Upper[a] && relaxation.Curvature(node, a) >= telling)
            {
                Nominate(node, BranchChoice.At(node, a), fraction);
                nominated = true;
            }
        }
        if (!nominated && node.HasFreeSymbol)
            Nominate(node, relaxation.Branch(node, Incumbent), 1);
        return ScipResult.Infeasible;
    }

    private void Nominate(Node node, Branching branching, double score)
    {
        bool downFirst = branching.First.Lower < branching.Second.Lower;
        double cut = Oracle.ToLevel((int)(downFirst ? branching.First : branching.Second).Upper) + 0.5;
        Model.Nominate(node.Columns[branching.First.Position], score, cut, downFirst ? BranchDirection.Down : BranchDirection.Up);
    }
}
