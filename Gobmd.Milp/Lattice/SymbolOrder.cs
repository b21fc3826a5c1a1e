using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Lattice;

/// <summary>
/// The order in which symbols are fixed, from a Cholesky elimination that takes the least sure symbol each time. Those are fixed
/// last, so the search starts narrow. No proof rests on it.
/// </summary>
internal sealed unsafe class SymbolOrder<T>
    where T : struct, ILanes<T>
{
    private readonly AlignedBlock memory;

    // A symbol's second level costs pivot · nearness + pull more than its nearest.
    private readonly float* matrix, nearness, pull;

    public SymbolOrder(int capacity)
    {
        int padded = Lanes.Pad(capacity);
        memory = new AlignedBlock(padded * (padded + 2));
        matrix = memory.Take(padded * padded);
        nearness = memory.Take(padded);
        pull = memory.Take(padded);
    }

    /// <summary>Lists the symbols, with the one to fix first at the end.</summary>
    [MethodImpl(Compile.Hot)]
    public void Choose(LatticeProblem problem, int* order)
    {
        int count = problem.Count, stride = problem.Stride;
        new Span<float>(problem.Gram, count * stride).CopyTo(new Span<float>(matrix, count * stride));
        for (int j = 0; j < count; j++)
        {
            order[j] = j;
            new Span<float>(matrix + j * stride + count, stride - count).Clear();
            float centre = problem.Centre[j];
            float* own = problem.Own + j * LatticeProblem.MostLevels;
            int nearest = (int)MathF.Round(centre), second = centre > nearest || nearest == 0 ? nearest + 1 : nearest - 1;
            nearness[j] = 1 - 2 * MathF.Abs(centre - nearest);
            pull[j] = second > problem.Last[j] ? float.PositiveInfinity : own[second] - own[nearest];
        }
        for (int done = 0; done < count - 1; done++)
        {
            int next = done + LeastSure(order + done, count - done, stride);
            (order[next], order[done]) = (order[done], order[next]);
            Eliminate(order[done], order + done + 1, count - done - 1, count, stride);
        }
    }

    [MethodImpl(Compile.Inline)]
    private int LeastSure(int* symbols, int count, int stride)
    {
        int found = 0;
        float least = float.PositiveInfinity;
        for (int k = 0; k < count; k++)
        {
            int j = symbols[k];
            float sureness = matrix[j * (stride + 1)] * nearness[j] + pull[j];
            if (sureness < least)
                (least, found) = (sureness, k);
        }
        return found;
    }

    [MethodImpl(Compile.Hot)]
    private void Eliminate(int pivot, int* rows, int rowCount, int count, nint stride)
    {
        float* pivotRow = matrix + pivot * stride, entries = matrix;
        float scale = -1 / pivotRow[pivot];
        for (int k = 0; k < rowCount; k++)
        {
            float* row = entries + rows[k] * stride;
            MatrixKernels<T>.AddScaled(row, row, scale * pivotRow[rows[k]], pivotRow, count);
        }
    }
}
