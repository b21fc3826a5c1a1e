using System.Runtime.CompilerServices;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// The constraint W ≥ f(x), enforced by summed tangents: at the zero-forcing point, at each node's relaxed point, and lazily at
/// the integer points where the LP's W falls short. SCIP prunes by its LP bound, and branches on its LP solution.
/// </summary>
/// <remarks>
/// SCIP is given an objective limit and never a solution, since it would drop the nodes that only tie with one. Points go to
/// the incumbent, and a finished search leaves SCIP with nothing under the limit.
/// </remarks>
internal sealed class SummedTangentHandler : IConstraintHandler
{
    // After this many lazy callbacks in one node, splitting it is the faster way on.
    private const int MostLazyCalls = 8;

    private readonly SolveContext context;
    private readonly ScipModel model;
    private readonly Incumbent incumbent;
    private readonly IFormulation formulation;
    private readonly ObjectiveScale scale;
    private readonly int[] zeroForcing;
    private bool isSeeded;

    // The LP's last integer point, as x.
    private readonly int[] symbols;

    // The cutoff at which a row was last raised past the limit.
    private double raisedAt = double.NaN;

    // Of SCIP's current node: its number, its lazy callbacks, and a bound on f from the tangents by which an LP cannot prune it.
    private long node;
    private int lazyCalls;
    private double floor;

    public SummedTangentHandler(
        SolveContext context, ScipModel model, Incumbent incumbent, IFormulation formulation, int[] zeroForcing)
    {
        this.context = context;
        this.model = model;
        this.incumbent = incumbent;
        this.formulation = formulation;
        this.zeroForcing = zeroForcing;
        symbols = new int[zeroForcing.Length];
        scale = new ObjectiveScale(double.IsFinite(incumbent.Cutoff) ? incumbent.Cutoff : context.Problem.Channel.Rows);
        Run = new ScipRun(context, model, incumbent, scale.ToObjective);
    }

    public ScipRun Run { get; }

    /// <summary>The nodes that were closed here, because no LP could.</summary>
    public long SettledNodes { get; private set; }

    private bool HasFreeSymbol => !formulation.Box.Lower.AsSpan().SequenceEqual(formulation.Box.Upper);

    // Nothing but a tie is left to win in this node.
    private bool IsTied => floor >= incumbent.TieFloor;

    /// <summary>The root's first LP has the zero-forcing tangents alone. Other nodes get their cut now, to save an LP.</summary>
    [MethodImpl(Compile.Hot)]
    public bool PrepareLp()
    {
        ShareCutoff();
        if (!isSeeded)
            return SeedRoot();
        return !EnterNode() || AddCut();
    }

    /// <summary>Gives a new node its cut. A node that has one is closed if it cannot win.</summary>
    [MethodImpl(Compile.Hot)]
    public ScipResult Separate()
    {
        if (EnterNode())
            return Cut();
        formulation.ReadBox();
        return HasFreeSymbol && CannotWin() ? Settle() : ScipResult.DidNotFind;
    }

    /// <summary>The lazy callback: scores the LP's integer point, and cuts it off, or else splits or closes the node.</summary>
    /// <param name="values">The LP's solution: the integers, then W.</param>
    [MethodImpl(Compile.Hot)]
    public ScipResult EnforceLp(ReadOnlySpan<double> values)
    {
        EnterNode();
        formulation.ReadBox();
        formulation.ReadVector(values, symbols);
        incumbent.Offer(symbols);
        ShareCutoff();
        lazyCalls++;
        if (!MayTryLazyCut() || !TryMakeViolatedRow(values))
            return SplitOrSettle();
        context.Control.LazyCuts++;
        return Cut();
    }

    /// <summary>For a node whose LP SCIP has not solved.</summary>
    public ScipResult EnforceWithoutLp()
    {
        EnterNode();
        formulation.ReadBox();
        floor = Math.Max(floor, formulation.TangentFloor);
        return SplitOrSettle();
    }

    /// <summary>SCIP may keep no solution of its own.</summary>
    public bool Check(ReadOnlySpan<double> values) => false;

    /// <summary>Checks the limits, and ends this run once the cutoff has left the scale of its rows.</summary>
    public void OnProgress()
    {
        Run.Poll();
        if (!scale.Suits(incumbent.Cutoff))
            model.Interrupt();
    }

    private bool SeedRoot()
    {
        isSeeded = true;
        formulation.ReadBox();
        TakeTangent(zeroForcing, isCandidate: false);
        context.Control.Tangents += context.Problem.Channel.Rows;
        return formulation.AddRow();
    }

    // Makes the row for the relaxed point of SCIP's node. False if that was done before.
    [MethodImpl(Compile.Hot)]
    private bool EnterNode()
    {
        (long number, int depth) = model.CurrentNode;
        if (number == node)
            return false;
        node = number;
        lazyCalls = 0;
        floor = 0;
        formulation.Enter(depth, incumbent.Cutoff);
        TakeTangent([], isCandidate: false);
        if (formulation.TangentFloor >= incumbent.Cutoff)
            return true;
        if (incumbent.IsRescaled)
            floor = Math.Max(floor, incumbent.BoundOn(formulation.Box));
        formulation.Prioritise(IsTied);
        return true;
    }

    private bool MayTryLazyCut() => lazyCalls <= MostLazyCalls && incumbent.Admits(symbols) && scale.Suits(incumbent.Cutoff);

    // Makes the row for the LP's point. False if the LP's W is too near to it for the row to cut that point off.
    [MethodImpl(Compile.Hot)]
    private bool TryMakeViolatedRow(ReadOnlySpan<double> values)
    {
        TakeTangent(symbols, isCandidate: true);
        double limit = scale.Limit(incumbent.Cutoff), margin = ObjectiveScale.Margin * limit;
        RaiseAtNearTie(limit - formulation.RowAt(values), margin);
        return formulation.RowAt(values) > values[^1] + margin / 2;
    }

    // The best point's own tangent stays just under the limit. It is scored, so the row may pass the limit there. That is
    // done once for each cutoff, as exact ties can be too many to take one by one.
    private void RaiseAtNearTie(double shortfall, double margin)
    {
        bool isNearTie = shortfall > -margin && shortfall < 3 * margin;
        if (isNearTie && raisedAt != incumbent.Cutoff && formulation.TryRaiseRow(symbols, shortfall + margin))
            raisedAt = incumbent.Cutoff;
    }

    // Makes the row from the summed tangent at x, or at the node's relaxed point if x is empty.
    private void TakeTangent(ReadOnlySpan<int> x, bool isCandidate)
    {
        double limit = scale.Limit(incumbent.Cutoff);
        if (formulation.MakeRow(x, isCandidate, scale.Factor, limit) < limit * (1 + ObjectiveScale.Margin))
            floor = Math.Max(floor, formulation.TangentFloor);
    }

    private bool AddCut()
    {
        context.Control.Cuts++;
        context.Control.Tangents++;
        return formulation.AddRow();
    }

    private ScipResult Cut() => AddCut() ? ScipResult.Separated : ScipResult.Cutoff;

    // Lets SCIP prune by the incumbent's cutoff.
    private void ShareCutoff()
    {
        if (double.IsFinite(incumbent.Cutoff) && scale.Suits(incumbent.Cutoff))
            model.LimitObjective(ObjectiveScale.Weight * scale.Limit(incumbent.Cutoff));
    }

    // What an LP cannot see: a bound inside its margin, the tie rule, and a side constraint that is only just missed.
    private bool CannotWin() => !incumbent.MayAdmit(formulation.Box) || incumbent.RulesOut(floor, formulation.Box.Lower);

    // The way on when no row can cut off the LP's point.
    private ScipResult SplitOrSettle()
    {
        if (!HasFreeSymbol || IsTied)
        {
            incumbent.Offer(formulation.Box.Lower);
            ShareCutoff();
        }
        if (!HasFreeSymbol || CannotWin())
            return Settle();
        formulation.Nominate(IsTied);
        return ScipResult.Infeasible;
    }

    private ScipResult Settle()
    {
        SettledNodes++;
        return ScipResult.Cutoff;
    }
}
