using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// The terms of f at several real points at once, one in each lane. Points and gradients hold a vector for each column. There
/// are no sums across lanes, so many small evaluations run at the pace of a matrix product.
/// </summary>
internal sealed unsafe class PointLanes<T>
    where T : struct, ILanes<T>
{
    private const int RowsPerRun = LaneTerms<T>.RowsPerRun;

    private readonly ScaledProblem scaled;
    private readonly AlignedBlock memory;
    private readonly float* common, weights, run;
    private readonly int* shared, varying;

    public PointLanes(ScaledProblem scaled)
    {
        this.scaled = scaled;
        Terms = new(scaled);
        memory = new AlignedBlock(scaled.PaddedRows + 3 * Lanes.Pad(scaled.Columns) + RowsPerRun * T.Count);
        common = memory.Take(scaled.Rows);
        weights = memory.Take(scaled.Columns);
        shared = (int*)memory.Take(scaled.Columns);
        varying = (int*)memory.Take(scaled.Columns);
        run = memory.Take(RowsPerRun * T.Count);
    }

    /// <summary>At the points last evaluated.</summary>
    public LaneTerms<T> Terms { get; }

    /// <summary>Evaluates the terms, and their gradient in a list of columns. The list is read in fours.</summary>
    [MethodImpl(Compile.Hot)]
    public void Evaluate(float* points, int* columns, int count, float* gradient)
    {
        // A column in which the points agree is added once, with a row in each lane.
        int same = 0, different = 0;
        for (int j = 0; j < scaled.Columns; j++)
        {
            T all = T.Load(points + j * T.Count), first = points[j * T.Count];
            int differs = T.LessMask(0f, T.Abs(all - first)) != 0 ? 1 : 0;
            shared[same] = j;
            varying[different] = j;
            weights[same] = points[j * T.Count];
            same = same + 1 - differs;
            different += differs;
        }
        MatrixKernels<T>.Combine(scaled, common, scaled.Offset, shared, weights, same);
        Terms.Clear();
        for (int k = 0; k < count; k++)
            T.Store(gradient + columns[k] * T.Count, 0f);
        for (int first = 0; first < scaled.Rows; first += RowsPerRun)
        {
            int rows = Math.Min(RowsPerRun, (scaled.Rows - first + 1) & -2);
            Samples(first, rows, points, different);
            Terms.Add(first, rows, run);
            AddGradient(first, rows, columns, count, gradient);
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Samples(int first, int rows, float* points, int count)
    {
        nint stride = scaled.Stride;
        int* columns = varying;
        for (nint i = 0; i < rows; i += 8)
        {
            float* from = common + first + i, entries = scaled.Matrix + first + i, to = run + i * T.Count;
            T s0 = from[0], s1 = from[1], s2 = from[2], s3 = from[3], s4 = from[4], s5 = from[5], s6 = from[6], s7 = from[7];
            for (nint k = 0; k < count; k++)
            {
                nint j = columns[k];
                float* a = entries + j * stride;
                T x = T.Load(points + j * T.Count);
                (s0, s1) = (T.MultiplyAdd(x, a[0], s0), T.MultiplyAdd(x, a[1], s1));
                (s2, s3) = (T.MultiplyAdd(x, a[2], s2), T.MultiplyAdd(x, a[3], s3));
                (s4, s5) = (T.MultiplyAdd(x, a[4], s4), T.MultiplyAdd(x, a[5], s5));
                (s6, s7) = (T.MultiplyAdd(x, a[6], s6), T.MultiplyAdd(x, a[7], s7));
            }
            MatrixKernels<T>.StoreFour(to, s0, s1, s2, s3);
            MatrixKernels<T>.StoreFour(to + 4 * T.Count, s4, s5, s6, s7);
        }
    }

    [MethodImpl(Compile.Hot)]
    private void AddGradient(int first, int rows, int* columns, int count, float* gradient)
    {
        for (nint k = 0; k < count; k += 4)
        {
            float* a0 = scaled.Column(columns[k]) + first, a1 = scaled.Column(columns[k + 1]) + first;
            float* a2 = scaled.Column(columns[k + 2]) + first, a3 = scaled.Column(columns[k + 3]) + first, slopes = run;
            T s0 = 0f, s1 = 0f, s2 = 0f, s3 = 0f, t0 = 0f, t1 = 0f, t2 = 0f, t3 = 0f;
            for (nint i = 0; i < rows; i += 2, slopes += 2 * T.Count)
            {
                T even = T.Load(slopes), odd = T.Load(slopes + T.Count);
                (s0, t0) = (T.MultiplyAdd(even, a0[i], s0), T.MultiplyAdd(odd, a0[i + 1], t0));
                (s1, t1) = (T.MultiplyAdd(even, a1[i], s1), T.MultiplyAdd(odd, a1[i + 1], t1));
                (s2, t2) = (T.MultiplyAdd(even, a2[i], s2), T.MultiplyAdd(odd, a2[i + 1], t2));
                (s3, t3) = (T.MultiplyAdd(even, a3[i], s3), T.MultiplyAdd(odd, a3[i + 1], t3));
            }
            // All four are read before any is written, so that a column may be repeated to fill the last four.
            float* g0 = gradient + columns[k] * T.Count, g1 = gradient + columns[k + 1] * T.Count;
            float* g2 = gradient + columns[k + 2] * T.Count, g3 = gradient + columns[k + 3] * T.Count;
            s0 += t0 + T.Load(g0);
            s1 += t1 + T.Load(g1);
            s2 += t2 + T.Load(g2);
            s3 += t3 + T.Load(g3);
            T.Store(g0, s0);
            T.Store(g1, s1);
            T.Store(g2, s2);
            T.Store(g3, s3);
        }
    }
}
