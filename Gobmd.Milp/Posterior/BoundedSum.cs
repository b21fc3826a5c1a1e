using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The sum of the engine <c>tree</c>: a depth-first search that leaves in doubt each node whose mass is bounded under the cutoff.
/// </summary>
internal sealed unsafe class BoundedSum<T> : PartSearch
    where T : struct, ILanes<T>
{
    private const int RootRounds = 40, NodeRounds = 10;

    // Adding this rounds a small float to an integer.
    private const float RoundingBias = 12_582_912;

    private readonly Ledger<T> ledger;
    private readonly MassBound<T> bound;
    private readonly Steering<T> steering;
    private readonly List<MassNode> nodes = [];
    private readonly int stride;

    public BoundedSum(int rows, int columns, int levels)
        : base(rows, columns, levels)
    {
        (ledger, steering, stride) = (new(Scaled, levels), new(Scaled, levels), Lanes.Pad(columns));
        bound = new(Scaled, levels, ledger);
    }

    protected override void Load(DetectionProblem? problem)
    {
        ledger.Load(problem);
        steering.HasPrior = problem is { Prior.IsEmpty: false };
        steering.Reset();
    }

    protected override bool Sum(Part part)
    {
        if (!TakeNode())
            return false;
        MassNode root = NodeAt(0);
        ledger.Open(part, root.Costs);
        bound.FindRanges(root);
        new Span<float>(Scaled.Offset, Scaled.PaddedRows).CopyTo(new Span<float>(root.Base, Scaled.PaddedRows));
        for (int j = 0; j < stride; j++)
        {
            root.Live[j] = j < Scaled.Columns ? j : 0;
            root.Z[j] = Math.Clamp(j < Scaled.Columns ? Decision[j] : 0, root.Lower[j], root.Upper[j]);
        }
        root.LiveCount = Scaled.Columns;
        steering.Frame(root);
        bound.TakeTangents(root);
        steering.Renew(root, bound.Curvatures);
        if (!Explore(root, 0, Tighten(root, isRoot: true)))
            return false;
        ledger.Close(part);
        return true;
    }

    [MethodImpl(Compile.Inline)]
    private MassNode NodeAt(int depth)
    {
        if (depth == nodes.Count)
            nodes.Add(new MassNode(Scaled, Levels));
        return nodes[depth];
    }

    // Splits off the half that lies away from z, again and again. The near half keeps the tangents for as long as they fit.
    [MethodImpl(Compile.Hot)]
    private bool Explore(MassNode node, int depth, double room)
    {
        while (!(room < bound.LeastRoom))
        {
            bound.Narrow(node, room);
            int j = MostUndecided(node);
            if (j < 0)
                return AddLeaf(node);
            float z = node.Z[j], lower = node.Lower[j], upper = node.Upper[j];
            float nearest = 2 * MathF.Round(z / 2), cut = nearest > lower ? float.MinNative(nearest, upper - 1) : lower + 1;
            (float below, float above) = (cut - 1, cut + 1);

            MassNode far = NodeAt(depth + 1);
            far.CopyFrom<T>(node);
            bound.Restrict(far, j, z < cut ? above : lower, z < cut ? upper : below);
            if (!TakeNode() || !Explore(far, depth + 1, Relax(far)))
                return false;

            bound.Restrict(node, j, z < cut ? lower : above, z < cut ? below : upper);
            bool fits = Displacement(node) < 0.1f;
            if (!fits && !TakeNode())
                return false;
            room = fits ? bound.Weigh(node) : Relax(node);
        }
        bound.Drop(room);
        return true;
    }

    [MethodImpl(Compile.Inline)]
    private bool AddLeaf(MassNode node)
    {
        var point = new Span<float>(node.Lower, stride);
        if (!point.SequenceEqual(new Span<float>(node.Z, stride)))
        {
            if (!TakeNode())
                return false;
            point.CopyTo(new Span<float>(node.Z, stride));
            bound.TakeTangents(node);
        }
        ledger.AddPoint(node.Lower, node.Tangents, bound.PriorOf(node));
        return true;
    }

    [MethodImpl(Compile.Hot)]
    private double Relax(MassNode node)
    {
        steering.Frame(node);
        steering.Step(node);
        bound.TakeTangents(node);
        return Tighten(node, isRoot: false);
    }

    // Further steps, for as long as they may bring the node under the cutoff. All that follows starts from a root's z, so that
    // one is taken near its best in any case.
    [MethodImpl(Compile.Hot)]
    private double Tighten(MassNode node, bool isRoot)
    {
        double room = bound.Weigh(node);
        float lastSlack = float.PositiveInfinity;
        for (int round = isRoot ? RootRounds : NodeRounds; round > 0 && room >= bound.LeastRoom; round--)
        {
            (float before, float slack) = steering.Survey(node);
            if (!(slack > 3 + 1e-4f * node.Tangents.Value && (isRoot || slack > room)) || Control.IsInterrupted())
                break;
            if (slack > lastSlack / 2)
                steering.Renew(node, bound.Curvatures);
            lastSlack = slack;
            steering.Step(node);
            bound.TakeTangents(node);
            for (int attempt = 0; attempt < 5 && steering.Survey(node).Value > before + 1e-5f * Math.Abs(before); attempt++)
            {
                steering.Shorten(node, 0.35f);
                bound.TakeTangents(node);
            }
            room = bound.Weigh(node);
        }
        return room;
    }

    // About twice the rise in f on the way from z into the box.
    [MethodImpl(Compile.Inline)]
    private float Displacement(MassNode node)
    {
        T sum = 0f;
        for (nint j = 0; j < stride; j += T.Count)
        {
            T z = T.Load(node.Z + j), outside = T.Max(T.Max(T.Load(node.Lower + j) - z, z - T.Load(node.Upper + j)), 0f);
            sum = T.MultiplyAdd(outside * outside, T.Load(steering.Diagonal + j), sum);
        }
        return T.Sum(sum);
    }

    // The free symbol that loosens the bound most: strongly curved, and far from any one amplitude. Negative if none is free.
    [MethodImpl(Compile.Hot)]
    private int MostUndecided(MassNode node)
    {
        float* scores = stackalloc float[Lanes.Padding];
        (int chosen, float best) = (-1, float.NegativeInfinity);
        for (int first = 0; first < stride; first += T.Count)
        {
            T half = T.Load(node.Z + first) * 0.5f, offset = (half - (half + RoundingBias - RoundingBias)) * 2f;
            T doubt = T.MultiplyAdd(T.Load(bound.Spread + first), 0.3f, 1.02f - offset * offset);
            T.Store(scores, (T.Load(steering.Diagonal + first) + 1e-20f) * doubt);
            for (uint free = T.LessMask(T.Load(node.Lower + first), T.Load(node.Upper + first)); free != 0; free &= free - 1)
            {
                int lane = BitOperations.TrailingZeroCount(free);
                if (!(scores[lane] <= best))
                    (chosen, best) = (first + lane, scores[lane]);
            }
        }
        return chosen;
    }
}
