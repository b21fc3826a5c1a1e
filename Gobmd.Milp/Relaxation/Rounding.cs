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
    private readonly float* samples, slopes, unused, point, livePoint, gradient;
    private readonly int[] symbols;

    public Rounding(ScaledProblem problem)
    {
        this.problem = problem;
        memory = new AlignedBlock(3 * problem.PaddedRows + 3 * Lanes.Pad(problem.Columns));
        samples = memory.Take(problem.Rows);
        slopes = memory.Take(problem.Rows);
        unused = memory.Take(problem.Rows);
        gradient = memory.Take(problem.Columns);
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
        float value = Evaluate(node);

        for (int k = 0, sinceGain = 0; sinceGain < node.LiveCount && !control.IsInterrupted(); sinceGain++)
        {
            if (TryMove(node, prior, k, 2, value) || TryMove(node, prior, k, -2, value))
            {
                value = Evaluate(node);
                sinceGain = -1;
            }
            k = k + 1 < node.LiveCount ? k + 1 : 0;
        }
        // Priors only add to the value, so this never withholds a winner; it spares most losers the exact score.
        if (!(value * 0.999f > incumbent.Cutoff))
        {
            node.Scatter(point, symbols);
            incumbent.Offer(symbols);
        }
    }

    [MethodImpl(Compile.Hot)]
    private float Evaluate(Node node)
    {
        float value = ObjectiveKernels<T>.Tangents(problem, samples, samples, slopes, unused).Value;
        MatrixKernels<T>.Dots(problem, node.LiveColumns, node.LiveCount, slopes, gradient);
        return value;
    }

    [MethodImpl(Compile.Inline)]
    private bool TryMove(Node node, SymbolCosts? prior, int live, float change, float value)
    {
        int a = node.LivePositions[live];
        float next = point[a] + change;
        if (next < node.Lower[a] || next > node.Upper[a])
            return false;
        double priorChange = prior is null ? 0 : prior.At(node.Columns[a], next) - prior.At(node.Columns[a], point[a]);
        // f is convex, so a move that starts uphill ends uphill.
        if (change * gradient[live] + priorChange >= 0)
            return false;
        float* column = problem.Column(node.Columns[a]);
        if (!(ObjectiveKernels<T>.ValueAlong(problem, samples, column, change) + priorChange < value * 0.9999f - 1e-9f))
            return false;
        MatrixKernels<T>.AddScaled(samples, samples, change, column, problem.PaddedRows);
        point[a] = next;
        return true;
    }
}
