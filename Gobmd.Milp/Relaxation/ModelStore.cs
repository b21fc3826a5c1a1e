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
    public QuadraticModel Renew(Node node, float* curvatures, Func<bool> isInterrupted)
    {
        node.Compact();
        QuadraticModel model = Claim(node);
        model.Fill<T>(problem, node, curvatures, scratch, isInterrupted);
        return model;
    }

    /// <summary>Gives a compact node a model from its new parabolas.</summary>
    [MethodImpl(Compile.Hot)]
    public QuadraticModel Renew(Node node, Minorant minorant, float* curvatures)
    {
        T terms = 1e-20f, parabolas = 1e-20f;
        for (nint i = 0; i < problem.PaddedRows; i += T.Count)
        {
            terms += T.Load(curvatures + i);
            parabolas += T.Load(minorant.Gammas + i);
        }
        // A step takes half the rows past their knees, where they curve as the parabolas do.
        float factor = (1 + Math.Max(T.Sum(terms) / T.Sum(parabolas), 1)) / 2;
        QuadraticModel model = Claim(node);
        model.Fill<T>(node, minorant, factor);
        return model;
    }

    [MethodImpl(Compile.Inline)]
    private QuadraticModel Claim(Node node)
    {
        int slot = node.Depth % models.Length;
        QuadraticModel model = models[slot] ??= new QuadraticModel(problem.Columns);
        node.Model = (slot, ++model.Stamp);
        return model;
    }
}
