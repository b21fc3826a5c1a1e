using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Finds a good point of a node's box: rounds z, then moves single symbols to a neighbouring amplitude while that helps.
/// </summary>
internal sealed unsafe class Rounding<T>
    where T : struct, ILanes<T>
{
    private readonly ScaledProblem problem;
    private readonly AlignedBlock memory;
    private readonly float* samples, point, livePoint;
    private readonly int[] symbols;

    public Rounding(ScaledProblem problem)
    {
        this.problem = problem;
        memory = new AlignedBlock(problem.PaddedRows + 2 * Lanes.Pad(problem.Columns));
        samples = memory.Take(problem.Rows);
        point = memory.Take(problem.Columns);
        livePoint = memory.Take(problem.Columns);
        symbols = new int[problem.Columns];
    }

    [MethodImpl(Compile.Hot)]
    public void Offer(Node node, SymbolCosts? prior, Incumbent incumbent, SearchControl control)
    {
        for (int a = 0; a < problem.Columns; a++)
        {
            float nearest = 2 * MathF.Floor(node.Z[a] / 2) + 1;
            point[a] = nearest > node.Lower[a] ? Math.Min(nearest, node.Upper[a]) : node.Lower[a];
        }
        for (int k = 0; k < node.LiveCount; k++)
            livePoint[k] = point[node.LivePositions[k]];
        MatrixKernels<T>.Combine(problem, samples, node.Base, node.LiveColumns, livePoint, node.LiveCount);
        float value = ObjectiveKernels<T>.ValueAlong(problem, samples, samples, 0);

        for (int k = 0, sinceGain = 0; sinceGain < node.LiveCount && !control.IsInterrupted(); sinceGain++)
        {
            int a = node.LivePositions[k];
            if (TryMove(node, prior, a, 2, ref value) || TryMove(node, prior, a, -2, ref value))
                sinceGain = -1;
            k = k + 1 < node.LiveCount ? k + 1 : 0;
        }
        // Priors only add to the value, so this never withholds a winner; it spares most losers the exact score.
        if (!(value * 0.999f > incumbent.Cutoff))
        {
            node.Scatter(point, symbols);
            incumbent.Offer(symbols);
        }
    }

    [MethodImpl(Compile.Inline)]
    private bool TryMove(Node node, SymbolCosts? prior, int a, float change, ref float value)
    {
        float next = point[a] + change;
        if (next < node.Lower[a] || next > node.Upper[a])
            return false;
        float* column = problem.Column(node.Columns[a]);
        float moved = ObjectiveKernels<T>.ValueAlong(problem, samples, column, change);
        double priorChange = prior is null ? 0 : prior.At(node.Columns[a], next) - prior.At(node.Columns[a], point[a]);
        if (!(moved + priorChange < value * 0.9999f - 1e-9f))
            return false;
        MatrixKernels<T>.AddScaled(samples, samples, change, column, problem.PaddedRows);
        (point[a], value) = (next, moved);
        return true;
    }
}
