using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Hulls;

/// <summary>
/// Moves a node's z towards the minimum of f over the convex hulls of the users' points, by Newton steps on inherited Hessians.
/// One thread uses it at a time. Disposing keeps its memory for that thread's next problem of the same size.
/// </summary>
internal sealed class HullRelaxation : IDisposable
{
    public const int MostSteps = 30;

    private const int MostHalvings = 6;

    // All the models together have at most about this many entries.
    private const int MostEntries = 1 << 22;

    // A model is renewed once it misjudges a step's curvature by this share, or could be this much narrower.
    private const double Misjudged = 0.5, Narrower = 0.6;

    private readonly ScaledProblem scaled;
    private readonly HullKernels kernels;
    private readonly List<HullModel> models = [];
    private readonly double[] origin;
    private Func<bool> isInterrupted = null!;

    public HullRelaxation(ScaledProblem scaled, int size)
    {
        this.scaled = scaled;
        kernels = new(scaled);
        Table = new(scaled.Columns / 2, size);
        Nodes = new(Table);
        origin = new double[scaled.Columns];
    }

    public PointTable Table { get; }

    public NodeStack Nodes { get; }

    /// <inheritdoc cref="HullKernels.Allowance"/>
    public double Allowance => kernels.Allowance;

    public static HullRelaxation Rent(SolveContext context)
    {
        Shape shape = Shape.Of(context.Problem) with { Variant = context.Problem.Alphabet.Size };
        HullRelaxation relaxation = Spare<HullRelaxation>.Take(shape) ?? new(new(shape.Rows, shape.Columns), shape.Variant);
        relaxation.scaled.Load(context.Problem, context.Control.IsInterrupted);
        relaxation.Load(context.Problem, context.Control);
        return relaxation;
    }

    /// <summary>Takes on the problem that its scaled one holds, or with nulls lets go of the last solve.</summary>
    public void Load(DetectionProblem? problem, SearchControl? control)
    {
        isInterrupted = control is null ? null! : control.IsInterrupted;
        if (problem is not null)
            Table.Load(problem);
    }

    public void Dispose()
    {
        Load(null, null);
        Spare<HullRelaxation>.Keep(this, scaled.Shape with { Variant = Table.Size });
    }

    /// <inheritdoc cref="HullKernels.Evaluate(HullNode)"/>
    public void Evaluate(HullNode node) => kernels.Evaluate(node);

    /// <summary>Takes one step, unless the node is new, and evaluates f at z.</summary>
    [MethodImpl(Compile.Hot)]
    public void Advance(HullNode node)
    {
        if (double.IsNaN(node.Likelihood))
        {
            kernels.Evaluate(node);
            node.Prior = PriorAtBlends(node);
            return;
        }
        if (node.Model < 0 || node.IsModelSpent)
            Renew(node);
        double likelihood = node.Likelihood, prior = node.Prior;
        node.Z.AsSpan().CopyTo(origin);
        (double change, double rise) = models[node.Model].Step(node, origin);
        node.Prior = PriorAtBlends(node);
        kernels.Evaluate(node);
        node.IsModelSpent = Math.Abs(node.Likelihood - likelihood - change) > Misjudged * rise + Allowance;
        node.IsAtBlends = true;
        if (!node.IsDisplaced)
            Retreat(node, likelihood + prior, prior);
        node.IsDisplaced = false;
    }

    /// <summary>
    /// Steps until the tangent at z should reach the cutoff, or falls short of f(z) by no more than the given slack, or a share
    /// of the way from there to the cutoff.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public void Approach(HullNode node, double cutoff, double share, double enoughSlack = 0)
    {
        for (int step = 0; step < MostSteps; step++)
        {
            Advance(node);
            double value = node.Value, slack = value - LeastOfTangent(node);
            double room = Math.Min(cutoff - value, 4 * Math.Max(value, 1));
            bool isClose = !node.IsDisplaced && slack <= Math.Max(share * room, enoughSlack + 1e-6 * value);
            if (isClose || value - slack > cutoff * 1.001 || isInterrupted())
                return;
        }
    }

    /// <summary>A model that has the node's free users. The node must be the one that was last evaluated.</summary>
    public HullModel ModelFor(HullNode node)
    {
        int free = 0;
        for (int user = 0; user < node.Users; user++)
            free += node.IsFree(user) ? 1 : 0;
        // A user that has just lost its other points needs the old model, to move the rest along with it.
        if (node.Model < 0 || node.IsModelSpent || (!node.IsDisplaced && free < Narrower * models[node.Model].Count))
            Renew(node);
        return models[node.Model];
    }

    // Nodes above still need the model that this one inherited, so it gets the next; or, if memory is short, refits that one.
    private void Renew(HullNode node)
    {
        bool isOwn = node.Model >= 0 && models[node.Model].Depth == node.Depth;
        if (!isOwn && (node.Model + 1L) * origin.Length * origin.Length < MostEntries)
        {
            isOwn = true;
            if (++node.Model == models.Count)
                models.Add(new HullModel(Table));
        }
        if (isOwn)
            models[node.Model].Choose(node);
        models[node.Model].Fit(kernels, isInterrupted);
        node.IsModelSpent = false;
    }

    // Halves a step that went uphill.
    [MethodImpl(Compile.Inline)]
    private void Retreat(HullNode node, double valueBefore, double priorBefore)
    {
        for (int halving = 0; halving < MostHalvings && node.Value > valueBefore + Allowance; halving++)
        {
            for (int j = 0; j < origin.Length; j++)
                node.Z[j] = (node.Z[j] + origin[j]) / 2;
            node.Prior = (node.Prior + priorBefore) / 2;
            node.IsAtBlends = false;
            kernels.Evaluate(node);
        }
    }

    [MethodImpl(Compile.Inline)]
    private double PriorAtBlends(HullNode node)
    {
        double prior = 0;
        for (int user = 0; Table.HasPrior && user < node.Users; user++)
            prior += node.Blends[user].Mean(Table.Prior(user));
        return prior;
    }

    // With no allowance, so it only steers.
    [MethodImpl(Compile.Hot)]
    private double LeastOfTangent(HullNode node)
    {
        double least = node.Likelihood - DoubleKernels.Dot(node.Gradient, node.Z);
        for (int user = 0; user < node.Users; user++)
            least += Table.Least(user, node.Points(user), node.Gradient[user], node.Gradient[node.Users + user]);
        return least;
    }
}
