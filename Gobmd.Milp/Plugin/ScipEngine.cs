using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp.Plugin;

/// <summary>Engine <c>scip</c>: minimises W ≥ f(x) in SCIP, by branch-and-cut on sums of the paper's tangents.</summary>
internal sealed class ScipEngine(SolveContext context, Func<SolveContext, IAdvisor> createAdvisor) : ISearchEngine
{
    private int[]? zeroForcing;
    private IFormulation? formulation;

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
        formulation ??= context.Problem.Alphabet.IsGrid
            ? new GridFormulation(context, createAdvisor(context))
            : new PointFormulation(context);
        if (control.IsInterrupted())
            return 0;
        formulation.Relax(box, incumbent.Cutoff);
        if (!incumbent.StartsTight && !control.IsInterrupted())
            incumbent.Offer(formulation.Round(box));

        // A round ends early if the cutoff has moved far from the one that W was scaled to, or if the LP solver fails.
        double bound = 0;
        for (bool usesLps = UsesLps; bound < incumbent.Cutoff && !control.MustStop();)
        {
            using var model = new ScipModel(ScipSetup.SummedCuts) { SolvesLps = usesLps };
            if (!formulation.TryPose(model, box))
                return double.PositiveInfinity;
            var handler = new SummedTangentHandler(context, model, incumbent, formulation, zeroForcing);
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

    public void Dispose() => formulation?.Dispose();
}
