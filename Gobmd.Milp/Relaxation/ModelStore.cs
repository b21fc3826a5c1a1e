using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// One quadratic model per depth, within a memory budget: past it, deep nodes overwrite their far ancestors' models.
/// </summary>
internal sealed unsafe class ModelStore<T>
    where T : struct, ILanes<T>
{
    private const int BudgetBytes = 32 << 20;

    private readonly ScaledProblem problem;
    private readonly QuadraticModel?[] models;
    private readonly AlignedBlock memory;
    private readonly float* scratch;

    public ModelStore(ScaledProblem problem)
    {
        this.problem = problem;
        int padded = Lanes.Pad(problem.Columns);
        models = new QuadraticModel?[Math.Min(BudgetBytes / (sizeof(float) * padded * padded), 3 * problem.Columns + 1)];
        memory = new AlignedBlock(4 * problem.PaddedRows);
        scratch = memory.Take(4 * problem.PaddedRows);
    }

    /// <summary>The node's model, unless it has none or that was overwritten.</summary>
    [MethodImpl(Compile.Inline)]
    public QuadraticModel? Of(Node node) =>
        models[node.Model.Slot] is { } model && model.Stamp == node.Model.Stamp ? model : null;

    /// <summary>Gives the node a fresh model on its live symbols, which it first moves to the front.</summary>
    [MethodImpl(Compile.Hot)]
    public QuadraticModel Renew(Node node, float* curvatures)
    {
        node.Compact();
        int slot = node.Depth % models.Length;
        QuadraticModel model = models[slot] ??= new QuadraticModel(problem.Columns);
        model.Fill<T>(problem, node.Columns, node.Extent, curvatures, scratch);
        node.Model = (slot, model.Stamp);
        return model;
    }
}
