using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp.Plugin;

/// <summary>Engine <c>scip</c>: minimises W ≥ f(x) in SCIP, by branch-and-cut on sums of the paper's tangents.</summary>
internal sealed class ScipEngine(SolveContext context, Func<SolveContext, IAdvisor> createAdvisor) : ISearchEngine
{
    private int[]? zeroForcing;
    private IAdvisor? advisor;
    private SummedTangent? tangent;

    public ScipEngine(SolveContext context)
        : this(context, NewtonAdvisor.Rent)
    {
    }

    /// <summary>The nodes that the handler closed itself, because no LP could.</summary>
    public long SettledNodes { get; private set; }

    /// <summary>Whether to start with LPs. A search goes on without them once the LP solver has failed.</summary>
    public bool UsesLps { get; init; } = true;

    public double Search(SymbolBox box, Incumbent incumbent)
    {
        SearchControl control = context.Control;
        zeroForcing ??= ZeroForcing.Detect(context.Problem, control.IsInterrupted);
        if (!incumbent.StartsTight)
            incumbent.Offer(box.Clamp(zeroForcing));
        if (incumbent.IsCertain || control.MustStop())
            return 0;
        advisor ??= createAdvisor(context);
        if (control.IsInterrupted())
            return 0;
        var relaxed = new double[zeroForcing.Length];
        advisor.Relax(box, incumbent.Cutoff, relaxed, new double[relaxed.Length]);
        if (!incumbent.StartsTight && !control.IsInterrupted())
            incumbent.Offer(advisor.Round(box, relaxed));

        // A round ends early if the cutoff has moved far from the one that W was scaled to, or if the LP solver fails.
        double bound = 0;
        for (bool usesLps = UsesLps; bound < incumbent.Cutoff && !control.MustStop();)
        {
            using var model = new ScipModel(ScipSetup.SummedCuts) { SolvesLps = usesLps };
            if (!TryPose(model, box))
                return double.PositiveInfinity;
            var guide = new NodeGuide(model, advisor, context.Problem.Modulation.MaxAmplitude, relaxed);
            var handler = new SummedTangentHandler(
                context, model, incumbent, tangent ??= new SummedTangent(context.Problem), guide, zeroForcing);
            ScipStatus? status = handler.Run.Solve(handler);
            SettledNodes += handler.SettledNodes;
            if (status == ScipStatus.Infeasible)
                return incumbent.IsCertain ? 0 : double.PositiveInfinity;
            if (status is ScipStatus.UserInterrupt or ScipStatus.TimeLimit or ScipStatus.TotalNodeLimit)
                bound = Math.Max(bound, handler.Run.Bound);
            else if (usesLps)
                usesLps = false;
            else
                break;
        }
        return bound;
    }

    public void Dispose() => advisor?.Dispose();

    private bool TryPose(ScipModel model, SymbolBox box)
    {
        int top = context.Problem.Modulation.MaxAmplitude;
        for (int j = 0; j < box.Lower.Length; j++)
            model.AddInteger((box.Lower[j] + top) / 2, (box.Upper[j] + top) / 2);
        model.AddCost(ObjectiveScale.Weight);
        return context.Options.Constraints.All(
            constraint => context.Control.IsInterrupted() || SideConstraints.TryAdd(model, constraint, top));
    }
}
