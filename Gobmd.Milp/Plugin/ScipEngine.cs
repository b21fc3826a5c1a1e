using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;
using Gobmd.Signal;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// Engines <c>scip</c> and <c>scip-paper</c>: MILP (6) in one SCIP solve, starting from the zero-forcing tangents.
/// </summary>
internal sealed class ScipEngine(SolveContext context) : ISearchEngine
{
    private readonly NodeRelaxation? relaxation = context.Options.Engine == MlEngine.Scip ? NodeRelaxation.Rent(context) : null;
    private readonly int[] zeroForcing = ZeroForcing.Detect(context.Problem, context.Control.IsInterrupted);

    public double Search(SymbolBox box, Incumbent incumbent)
    {
        SearchControl control = context.Control;
        incumbent.Offer(box.Clamp(zeroForcing));
        using var model = new ScipModel(isLean: relaxation is not null);
        var oracle = new TangentOracle(context, incumbent);
        Pose(model, oracle, box);
        if (control.MustStop())
            return 0;

        LazyTangentHandler handler = relaxation is null
            ? new LazyTangentHandler(context, model, oracle, box, incumbent)
            : new RelaxationHandler(context, model, oracle, box, incumbent, relaxation);
        try
        {
            ScipStatus status = model.Solve(handler, control.TimeLeft, control.NodesLeft, control.Cancellation);
            handler.CountNodes();
            if (status is ScipStatus.Optimal or ScipStatus.Infeasible)
            {
                return relaxation is null
                    ? LpProof.Checked(context.Problem, incumbent, oracle.ToObjective(model.DualBound))
                    : double.PositiveInfinity;
            }
            if (!control.IsInterrupted() && status is ScipStatus.TimeLimit or ScipStatus.TotalNodeLimit)
                control.Stop(status == ScipStatus.TimeLimit ? MlStatus.TimeLimit : MlStatus.NodeLimit);
            return Math.Max(handler.BoundSoFar, oracle.ToObjective(model.DualBound));
        }
        catch (ScipException failure) when (failure.IsNumerical)
        {
            handler.CountNodes();
            control.IsInterrupted();
            return 0;
        }
    }

    public void Dispose() => relaxation?.Dispose();

    private void Pose(ScipModel model, TangentOracle oracle, SymbolBox box)
    {
        for (int j = 0; j < oracle.Columns; j++)
            model.AddInteger(oracle.ToLevel(box.Lower[j]), oracle.ToLevel(box.Upper[j]));
        // One w for each row, and one more for the prior.
        for (int i = 0; i <= oracle.Rows; i++)
            model.AddCost();
        foreach (LinearConstraint constraint in context.Options.Constraints)
            AddSideConstraint(model, constraint);
        // Only side constraints give presolving and a root LP anything that the relaxation does not see. Those two then get no
        // tangents, whose large coefficients can make them cut off a feasible point.
        bool isConstrained = context.Options.Constraints.Count > 0, isLean = relaxation is not null;
        foreach (Tangent tangent in isConstrained ? [] : oracle.Seed(zeroForcing))
            model.AddLinear(tangent.Indices, tangent.Values, tangent.Lower, double.PositiveInfinity, isImplied: isLean);
        if (isLean)
            model.UseRootLp(isConstrained);
    }

    // Scaled to a largest coefficient of 1. Where SCIP's tolerance is the wider, the incumbent has the last word.
    private void AddSideConstraint(ScipModel model, LinearConstraint constraint)
    {
        int top = context.Problem.Modulation.MaxAmplitude;
        double largest = Math.Max(constraint.Coefficients.Max(Math.Abs), double.Epsilon), shift = 0, dropped = 0;
        List<int> indices = [];
        List<double> values = [];
        for (int j = 0; j < constraint.Coefficients.Length; j++)
        {
            double coefficient = constraint.Coefficients[j] / largest;
            if (Math.Abs(coefficient) < 1e-4)
            {
                dropped += Math.Abs(coefficient) * top;
                continue;
            }
            indices.Add(j);
            values.Add(2 * coefficient);
            shift += coefficient * top;
        }
        double beyond = 2.0 * top * constraint.Coefficients.Length + 1;
        double lower = Math.Clamp(constraint.Lower / largest + shift - dropped, -beyond, beyond);
        double upper = Math.Clamp(constraint.Upper / largest + shift + dropped, -beyond, beyond);
        model.AddLinear([.. indices], [.. values], lower, upper, isImplied: false);
    }
}
