using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Posterior;

/// <summary>
/// The quadratic model of f that steers all nodes: the gradient at the best vector, and a Hessian that is averaged over the
/// vectors a few symbols away from it.
/// </summary>
internal sealed unsafe class SharedModel<T>
    where T : struct, ILanes<T>
{
    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly float* samples, slopes, curvatures, scratch, point;
    private readonly int* columns;

    public SharedModel(ScaledProblem scaled)
    {
        this.scaled = scaled;
        Stride = Lanes.Pad(scaled.Columns);
        memory = new AlignedBlock((Stride + 3) * Stride + 7 * scaled.PaddedRows);
        Hessian = memory.Take(Stride * Stride);
        Gradient = memory.Take(Stride);
        point = memory.Take(Stride);
        columns = (int*)memory.Take(Stride);
        samples = memory.Take(scaled.Rows);
        slopes = memory.Take(scaled.Rows);
        curvatures = memory.Take(scaled.Rows);
        scratch = memory.Take(4 * scaled.PaddedRows);
        for (int j = 0; j < scaled.Columns; j++)
            columns[j] = j;
    }

    public int Stride { get; }

    public float* Hessian { get; }

    public float* Gradient { get; }

    [MethodImpl(Compile.Hot)]
    public void Fit(int[] best)
    {
        for (int j = 0; j < best.Length; j++)
            point[j] = best[j];
        MatrixKernels<T>.Combine(scaled, samples, scaled.Offset, columns, point, best.Length);
        ObjectiveKernels<T>.Tangents(scaled, samples, samples, slopes, curvatures);
        MatrixKernels<T>.Dots(scaled, columns, best.Length, slopes, Gradient);
        for (int i = 0; i < scaled.PaddedRows; i += T.Count)
        {
            T squares = 0f, sample = T.Load(samples + i);
            for (int j = 0; j < best.Length; j++)
                squares = T.MultiplyAdd(T.Load(scaled.Column(j) + i), T.Load(scaled.Column(j) + i), squares);
            // Two changed symbols act on a row like more noise, which blurs the edges of its bin.
            T blur = T.MultiplyAdd(squares, 8f / best.Length, 1f);
            blur = VectorMath<T>.ExpOfMinus(VectorMath<T>.Log(blur, blur - 1f) * 0.5f);
            SignTerms<T>.At(sample * blur, out _, out T near);
            SignTerms<T>.At((T.Load(scaled.Width + i) - sample) * blur, out _, out T far);
            T.Store(curvatures + i, T.Min(near + far, 1f));
        }
        MatrixKernels<T>.Gram(scaled, columns, best.Length, curvatures, Hessian, Stride, scratch);
    }
}
