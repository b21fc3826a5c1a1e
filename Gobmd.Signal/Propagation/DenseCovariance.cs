using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Propagation;

/// <summary>The covariance on a stored H, by one Cholesky factor. Every row has its own weight.</summary>
internal sealed unsafe class DenseCovariance<T> : ICovariance
    where T : struct, ILanes<T>
{
    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly int stride;
    private readonly float* gram, factor, diagonal, inverse, rowWeights, vector, work, zeros, scratch, lengths, unused;
    private readonly int* all;

    public DenseCovariance(int rows, int columns)
    {
        scaled = new ScaledProblem(rows, columns);
        stride = Lanes.Pad(columns);
        int scratchSize = Lanes.Pad(4 * Math.Max(Lanes.RowsPerRun, T.Count * stride));
        int outputSize = Lanes.Pad(Math.Max(rows, columns)) + 4 * Lanes.Padding;
        memory = new AlignedBlock(2 * stride * stride + 6 * stride + scaled.PaddedRows + scratchSize + 2 * outputSize);
        gram = memory.Take(stride * stride);
        factor = memory.Take(stride * stride);
        diagonal = memory.Take(columns);
        inverse = memory.Take(columns);
        vector = memory.Take(columns);
        work = memory.Take(columns);
        zeros = memory.Take(columns);
        all = (int*)memory.Take(columns);
        rowWeights = memory.Take(rows);
        scratch = memory.Take(scratchSize);
        lengths = memory.Take(outputSize);
        unused = memory.Take(outputSize);
        for (int j = 0; j < columns; j++)
            all[j] = j;
    }

    public int Groups => scaled.Rows;

    private int Columns => scaled.Columns;

    public void Load(DetectionProblem problem) => scaled.Load(problem);

    [MethodImpl(Compile.Hot)]
    public void Factor(
        ReadOnlySpan<float> weights, Span<float> precisions, Span<float> symbolVariances, Span<float> sampleVariances)
    {
        weights.CopyTo(new Span<float>(rowWeights, Groups));
        MatrixKernels<T>.Gram(scaled, all, Columns, rowWeights, gram, stride, scratch);
        for (float share = ICovariance.LeastShare; !TryFactor(precisions, share) && share < Columns;)
            share *= 8;

        var triangle = new Triangle(factor, stride, inverse);
        LeverageKernel<T>.OfSymbols(Columns, triangle, zeros, scratch, lengths, unused);
        CopySquares(symbolVariances);
        LeverageKernel<T>.OfRows(scaled, all, Columns, triangle, zeros, scratch, lengths, unused);
        CopySquares(sampleVariances);
    }

    [MethodImpl(Compile.Hot)]
    public void Multiply(Span<double> values)
    {
        for (int j = 0; j < Columns; j++)
            vector[j] = (float)values[j];
        CholeskyKernels<T>.SolveTransposed(factor, inverse, Columns, stride, vector, work);
        // Back substitution. The solution grows into zeros, which hide what the factor holds below its diagonal.
        new Span<float>(work, stride).Clear();
        for (int j = Columns - 1; j >= 0; j--)
        {
            T sum = 0f;
            for (nint k = j & -T.Count; k < Columns; k += T.Count)
                sum = T.MultiplyAdd(T.Load(factor + j * stride + k), T.Load(work + k), sum);
            values[j] = work[j] = (vector[j] - T.Sum(sum)) * inverse[j];
        }
    }

    private bool TryFactor(Span<float> precisions, float share)
    {
        for (int j = 0; j < Columns; j++)
        {
            precisions[j] = Math.Max(precisions[j], share * gram[j * stride + j]);
            diagonal[j] = gram[j * stride + j] + precisions[j];
        }
        // The kernels read whole vectors, so what the Gram matrix holds past the last column must not grow in the factor.
        for (int j = 0; j < Columns; j++)
            new Span<float>(gram + j * stride + Columns, stride - Columns).Clear();
        return CholeskyKernels<T>.Factor(gram, diagonal, Columns, stride, factor, inverse);
    }

    [MethodImpl(Compile.Inline)]
    private void CopySquares(Span<float> target)
    {
        for (int k = 0; k < target.Length; k++)
            target[k] = lengths[k] * lengths[k];
    }
}
