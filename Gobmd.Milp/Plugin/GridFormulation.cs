using System.Runtime.CompilerServices;
using Gobmd.Milp.Scip;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tangents;

namespace Gobmd.Milp.Plugin;

/// <summary>On the grid: each amplitude is 2y − (the largest one), for one integer y.</summary>
internal sealed class GridFormulation(SolveContext context, IAdvisor advisor) : IFormulation
{
    private readonly int top = context.Problem.Modulation.MaxAmplitude;
    private readonly SummedRow row = new(context.Problem.SymbolCount, context.Problem.Modulation.MaxAmplitude);
    private readonly double[] point = new double[context.Problem.SymbolCount];
    private double[] relaxed = [];
    private ScipModel model = null!;
    private NodeGuide guide = null!;

    public SymbolBox Box => guide.Box;

    public double TangentFloor => Tangent.Floor;

    private SummedTangent Tangent => field ??= new(context.Problem);

    public void Relax(SymbolBox box, double cutoff)
    {
        relaxed = new double[point.Length];
        advisor.Relax(box, cutoff, relaxed, new double[point.Length]);
    }

    public int[] Round(SymbolBox box) => advisor.Round(box, relaxed);

    public bool TryPose(ScipModel model, SymbolBox box)
    {
        this.model = model;
        guide = new NodeGuide(model, advisor, top, relaxed);
        for (int j = 0; j < box.Lower.Length; j++)
            model.AddInteger((box.Lower[j] + top) / 2, (box.Upper[j] + top) / 2);
        model.AddCost(ObjectiveScale.Weight);
        return context.Options.Constraints.All(
            constraint => context.Control.IsInterrupted() || SideConstraints.TryAdd(model, constraint, top));
    }

    public void ReadBox() => guide.ReadBox();

    public void Enter(int depth, double cutoff) => guide.Enter(depth, cutoff);

    public void Prioritise(bool forTies) => guide.Prioritise(forTies);

    public void Nominate(bool forTies) => guide.Nominate(forTies);

    [MethodImpl(Compile.Hot)]
    public void ReadVector(ReadOnlySpan<double> values, Span<int> x)
    {
        for (int j = 0; j < x.Length; j++)
            x[j] = Math.Clamp(2 * (int)(values[j] + 0.5) - top, Box.Lower[j], Box.Upper[j]);
    }

    [MethodImpl(Compile.Hot)]
    public double MakeRow(ReadOnlySpan<int> x, bool isCandidate, double scale, double limit)
    {
        context.Problem.Alphabet.Place(x, point);
        double[] z = x.IsEmpty ? guide.Point : point;
        Tangent.Take(z, Box, isCandidate);
        row.Set(Tangent, z, Box, scale, limit);
        return row.Floor;
    }

    public double RowAt(ReadOnlySpan<double> values) => row.At(values);

    public bool TryRaiseRow(ReadOnlySpan<int> x, double amount) => row.TryRaise(x, Box, amount);

    public bool AddRow()
    {
        double lower = row.Write(Box, out ReadOnlySpan<int> variables, out ReadOnlySpan<double> coefficients);
        return model.AddCut(variables, coefficients, lower, isLocal: true);
    }

    public void Dispose() => advisor.Dispose();
}
