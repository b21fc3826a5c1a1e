using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The node relaxation on vectors of one width. The tangents at any z add up to a linear function below f, whose minimum
/// over the box is the bound; projected Newton steps move z to where that bound is high.
/// </summary>
internal sealed unsafe class NewtonRelaxation<T> : NodeRelaxation
    where T : struct, ILanes<T>
{
    private const int FirstNodeRounds = 40, NodeRounds = 12;

    // A model is renewed once it misses the change in f by this share.
    private const float ModelTrust = 0.2f;

    // It is also renewed once it could be this much narrower, if the gap promises a subtree large enough to repay that.
    private const float NarrowerModel = 0.88f, WideGap = 3;

    // Splitting usually clears up a doubt for less than the precise bound costs; a tie it never does.
    private const int ToleratedDoubts = 3;

    private readonly NewtonStep<T> step;
    private readonly ModelStore<T> models;
    private readonly Rounding<T> rounding;
    private readonly AlignedBlock memory;
    private readonly float* slopes, curvatures, products;
    private readonly int* retiring;
    private readonly List<Node> nodes = [];
    private readonly int[] corner;
    private readonly double[] wideGradient;
    private SolveContext context = null!;
    private SymbolCosts? prior, costs;

    public NewtonRelaxation(int rows, int columns)
        : base(rows, columns)
    {
        (step, models, rounding) = (new(Scaled), new(Scaled), new(Scaled));
        memory = new AlignedBlock(2 * Scaled.PaddedRows + 2 * Lanes.Pad(columns));
        slopes = memory.Take(rows);
        curvatures = memory.Take(rows);
        products = memory.Take(columns);
        retiring = (int*)memory.Take(columns);
        (corner, wideGradient) = (new int[columns], new double[columns]);
    }

    public override void Load(SolveContext context)
    {
        this.context = context;
        Scaled.Load(context.Problem, context.Control.IsInterrupted);
        prior = costs = context.Problem.Prior.IsEmpty ? null : new SymbolCosts(context.Problem);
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
        QuadraticModel? model = models.Of(node);
        bool fromScratch = model is null, predictsWell = true;
        for (int round = 0; ; round++)
        {
            TangentSum sum = model is null ? Evaluate(node) : StepAndEvaluate(node, model, out predictsWell);
            double cutoff = incumbent.Cutoff, bound = BoundAndNarrow(node, sum, cutoff, out float allowance);
            if (IsRuledOut(node, bound, incumbent))
                return Verdict.Pruned;

            // Once f(z) is under the cutoff no z can prune the node. Only a first node, which is rounded, earns a closer z.
            float slack = (float)(node.Value - bound) - allowance;
            Survey survey = Inspect(node);
            bool settled = !survey.HasFree || (fromScratch
                ? round >= FirstNodeRounds || slack < Math.Min(node.Value / 2, 3)
                : round >= NodeRounds || node.Value < cutoff);
            settled = (settled && !survey.IsDisplaced) || context.Control.IsInterrupted();
            if (settled)
            {
                node.Doubts = bound + 2 * allowance >= incumbent.TieFloor ? node.Doubts + 1 : 0;
                if (node.Doubts > ToleratedDoubts && survey.HasFree)
                {
                    bound = PreciseBound.Of(context.Problem, costs ??= new SymbolCosts(context.Problem), node, cutoff);
                    if (IsRuledOut(node, bound, incumbent))
                        return Verdict.Pruned;
                    survey = Inspect(node);
                }
                if (!survey.HasFree)
                    return Verdict.Leaf;
                RetireFixed(node);
                if (model is null || (node.LiveCount < NarrowerModel * model.Count && node.Bound < cutoff - WideGap))
                    models.Renew(node, curvatures);
                return Verdict.Open;
            }
            if (model is null || !predictsWell)
            {
                RetireFixed(node);
                model = models.Renew(node, curvatures);
            }
        }
    }

    [MethodImpl(Compile.Hot)]
    public override Branching Branch(Node node, Incumbent incumbent) =>
        node.Bound < incumbent.TieFloor && models.Of(node) is { } model
            ? BranchChoice.MostUndecided<T>(node, model)
            : BranchChoice.FirstFree(node);

    [MethodImpl(Compile.Hot)]
    public override float Curvature(Node node, int position) => models.Of(node) is { } model ? model.Diagonal[position] : 0;

    public override void OfferRounded(Node node, Incumbent incumbent) => rounding.Offer(node, prior, incumbent, context.Control);

    private protected override void Unload() => (context, prior, costs) = (null!, null, null);

    [MethodImpl(Compile.Inline)]
    private TangentSum Evaluate(Node node)
    {
        TangentSum sum = ObjectiveKernels<T>.Tangents(Scaled, node.Samples, node.Base, slopes, curvatures);
        node.Value = prior is null ? sum.Value : sum.Value + prior.ChordsAt(node);
        return sum;
    }

    [MethodImpl(Compile.Hot)]
    private TangentSum StepAndEvaluate(Node node, QuadraticModel model, out bool predictsWell)
    {
        float before = node.Value;
        step.Take(node, model);
        TangentSum sum = Evaluate(node);
        float miss = MathF.Abs(node.Value - before - step.ExpectedChange);
        predictsWell = miss <= ModelTrust * MathF.Abs(step.ExpectedChange) + 1e-5f * before;

        float length = 1;
        for (int attempt = 0; attempt < 6 && !step.WasForced && node.Value > before * 1.00001f; attempt++)
        {
            // Back to the minimum of the parabola through what is known along the step.
            float fall = -step.LinearChange * length, share = fall / (2 * (node.Value - before + fall));
            float shorter = length * (share > 0.15f ? Math.Min(share, 0.6f) : 0.15f);
            step.Extend(node, shorter - length);
            length = shorter;
            sum = Evaluate(node);
        }
        return sum;
    }

    // Minimises the sum of the tangents over the box, less an allowance for every rounding error on the way there.
    [MethodImpl(Compile.Hot)]
    private double BoundAndNarrow(Node node, TangentSum sum, double cutoff, out float allowance)
    {
        int live = node.LiveCount, extent = node.Extent;
        float* gradient = node.Gradient, lower = node.Lower, upper = node.Upper, found = products;
        int* positions = node.LivePositions;
        MatrixKernels<T>.Dots(Scaled, node.LiveColumns, live, slopes, found);
        for (int k = 0; k < live; k++)
            gradient[positions[k]] = found[k];
        allowance = ObjectiveKernels<T>.Allowance(Scaled, sum);
        if (prior is not null)
            return BoundWithPrior(node, prior, (double)sum.AtBase - allowance, cutoff);

        T least = 0f;
        for (nint a = 0; a < extent; a += T.Count)
            least += T.Min(T.Load(gradient + a) * T.Load(lower + a), T.Load(gradient + a) * T.Load(upper + a));
        double bound = (double)sum.AtBase + T.Sum(least) - allowance;
        if (!(bound < cutoff))
            return bound;

        // An amplitude at the uphill end of a range goes if it alone lifts the bound to the cutoff.
        T room = (float)(cutoff - bound);
        for (int pass = 1; pass < context.Problem.Modulation.Levels; pass++)
        {
            for (nint a = 0; a < extent; a += T.Count)
            {
                T slope = T.Load(gradient + a), low = T.Load(lower + a), high = T.Load(upper + a), rise = (high - low) * slope;
                T.Store(upper + a, T.IfLess(room, rise, high - 2f, high));
                T.Store(lower + a, T.IfLess(room, 0f - rise, low + 2f, low));
            }
        }
        return bound;
    }

    private double BoundWithPrior(Node node, SymbolCosts prior, double constant, double cutoff)
    {
        for (int a = 0; a < wideGradient.Length; a++)
            wideGradient[a] = node.Gradient[a];
        double bound = prior.MinimiseAndNarrow(node, constant, wideGradient, cutoff);
        prior.AddChordSlopes(node);
        return bound;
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

    [MethodImpl(Compile.Inline)]
    private static Survey Inspect(Node node)
    {
        uint free = 0, displaced = 0;
        for (int a = 0; a < node.Extent; a += T.Count)
        {
            T z = T.Load(node.Z + a), lower = T.Load(node.Lower + a), upper = T.Load(node.Upper + a);
            free |= T.LessMask(lower, upper);
            displaced |= T.LessMask(z, lower) | T.LessMask(upper, z);
        }
        return new(free != 0, displaced != 0);
    }

    // Adds the fixed symbols into the base point, so that they cost no more products. One that z has yet to reach stays.
    [MethodImpl(Compile.Hot)]
    private void RetireFixed(Node node)
    {
        int kept = 0, count = 0;
        int* positions = node.LivePositions, columns = node.LiveColumns, leaving = retiring;
        float* lower = node.Lower, upper = node.Upper, z = node.Z, values = products;
        for (int k = 0, live = node.LiveCount; k < live; k++)
        {
            int a = positions[k], column = columns[k];
            positions[kept] = a;
            columns[kept] = leaving[count] = column;
            values[count] = lower[a];
            int done = (lower[a] == upper[a] & z[a] == lower[a]) ? 1 : 0;
            node.Gradient[a] *= 1 - done;
            count += done;
            kept += 1 - done;
        }
        node.LiveCount = kept;
        if (count > 0)
            MatrixKernels<T>.Combine(Scaled, node.Base, node.Base, leaving, values, count);
    }

    /// <param name="HasFree">Some symbol has more than one amplitude left.</param>
    /// <param name="IsDisplaced">z lies outside the box.</param>
    private readonly record struct Survey(bool HasFree, bool IsDisplaced);
}
