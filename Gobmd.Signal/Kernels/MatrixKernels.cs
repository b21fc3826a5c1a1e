using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// Products with chosen columns of A. A list of columns is read in fours, so up to three entries past its end must be
/// valid columns too; outputs are written as far.
/// </summary>
internal static unsafe class MatrixKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>target = source + weight · vector.</summary>
    [MethodImpl(Compile.Inline)]
    public static void AddScaled(float* target, float* source, float weight, float* vector, int length)
    {
        T factor = weight;
        for (nint i = 0; i < length; i += T.Count)
            T.Store(target + i, T.MultiplyAdd(factor, T.Load(vector + i), T.Load(source + i)));
    }

    /// <summary>target = source + Σ weights[a] · column[a], added in that order.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Combine(ScaledProblem problem, float* target, float* source, int* columns, float* weights, int count)
    {
        Debug.Assert(problem.PaddedRows % Lanes.Padding == 0, "Rows are padded, so there is no tail.");
        Debug.Assert(AreColumns(problem, columns, count));
        nint rows = problem.PaddedRows, stride = problem.Stride, i = 0;
        float* matrix = problem.Matrix;
        for (; i + 8 * T.Count <= rows; i += 8 * T.Count)
        {
            float* from = source + i, to = target + i;
            T s0 = T.Load(from), s1 = T.Load(from + T.Count), s2 = T.Load(from + 2 * T.Count), s3 = T.Load(from + 3 * T.Count);
            T s4 = T.Load(from + 4 * T.Count), s5 = T.Load(from + 5 * T.Count);
            T s6 = T.Load(from + 6 * T.Count), s7 = T.Load(from + 7 * T.Count);
            for (nint a = 0; a < count; a++)
            {
                float* column = matrix + columns[a] * stride + i;
                T weight = weights[a];
                s0 = T.MultiplyAdd(weight, T.Load(column), s0);
                s1 = T.MultiplyAdd(weight, T.Load(column + T.Count), s1);
                s2 = T.MultiplyAdd(weight, T.Load(column + 2 * T.Count), s2);
                s3 = T.MultiplyAdd(weight, T.Load(column + 3 * T.Count), s3);
                s4 = T.MultiplyAdd(weight, T.Load(column + 4 * T.Count), s4);
                s5 = T.MultiplyAdd(weight, T.Load(column + 5 * T.Count), s5);
                s6 = T.MultiplyAdd(weight, T.Load(column + 6 * T.Count), s6);
                s7 = T.MultiplyAdd(weight, T.Load(column + 7 * T.Count), s7);
            }
            StoreFour(to, s0, s1, s2, s3);
            StoreFour(to + 4 * T.Count, s4, s5, s6, s7);
        }
        for (; i < rows; i += T.Count)
        {
            T sum = T.Load(source + i);
            for (nint a = 0; a < count; a++)
                sum = T.MultiplyAdd(weights[a], T.Load(matrix + columns[a] * stride + i), sum);
            T.Store(target + i, sum);
        }
    }

    /// <summary>products[a] = column[a] · vector.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Dots(ScaledProblem problem, int* columns, int count, float* vector, float* products)
    {
        Debug.Assert(AreColumns(problem, columns, count));
        nint rows = problem.PaddedRows;
        for (nint a = 0; a < count; a += 4)
        {
            float* c0 = problem.Column(columns[a]), c1 = problem.Column(columns[a + 1]);
            float* c2 = problem.Column(columns[a + 2]), c3 = problem.Column(columns[a + 3]);
            Vector128<float> sums = default;
            for (nint i = 0; i < rows;)
            {
                nint end = Math.Min(i + Lanes.RowsPerRun, rows);
                T s0 = 0f, s1 = 0f, s2 = 0f, s3 = 0f, t0 = 0f, t1 = 0f, t2 = 0f, t3 = 0f;
                for (; i + T.Count < end; i += 2 * T.Count)
                {
                    Accumulate(T.Load(vector + i), c0 + i, c1 + i, c2 + i, c3 + i, ref s0, ref s1, ref s2, ref s3);
                    nint k = i + T.Count;
                    Accumulate(T.Load(vector + k), c0 + k, c1 + k, c2 + k, c3 + k, ref t0, ref t1, ref t2, ref t3);
                }
                if (i < end)
                    Accumulate(T.Load(vector + i), c0 + i, c1 + i, c2 + i, c3 + i, ref s0, ref s1, ref s2, ref s3);
                sums += T.Sums(s0 + t0, s1 + t1, s2 + t2, s3 + t3);
                i = end;
            }
            sums.Store(products + a);
        }
    }

    /// <summary>
    /// gram[a · stride + b] = Σ_i weights[i] · column[a][i] · column[b][i], in blocks of four by four. False if it was
    /// interrupted, and holds the sum over some of the rows only.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static bool Gram(
        ScaledProblem problem, int* columns, int count, float* weights, float* gram, int stride, float* scratch,
        Func<bool>? isInterrupted = null)
    {
        Debug.Assert(AreColumns(problem, columns, count));
        Debug.Assert(stride >= count && stride % 4 == 0, "A row of the result has room for whole blocks.");
        // A run of rows at a time stays in the cache.
        for (nint first = 0; first < problem.PaddedRows; first += Lanes.RowsPerRun)
        {
            if (first > 0 && isInterrupted?.Invoke() == true)
                return false;
            nint end = Math.Min(first + Lanes.RowsPerRun, problem.PaddedRows);
            for (nint a = 0; a < count; a += 4)
            {
                // The four weighted columns are interleaved, so that the inner loop needs one pointer for them all.
                float* a0 = problem.Column(columns[a]), a1 = problem.Column(columns[a + 1]);
                float* a2 = problem.Column(columns[a + 2]), a3 = problem.Column(columns[a + 3]), to = scratch;
                for (nint i = first; i < end; i += T.Count, to += 4 * T.Count)
                {
                    T w = T.Load(weights + i);
                    StoreFour(to, w * T.Load(a0 + i), w * T.Load(a1 + i), w * T.Load(a2 + i), w * T.Load(a3 + i));
                }
                for (nint b = 0; b <= a; b += 4)
                    GramBlock(problem, columns + b, scratch, first, end, gram + a * stride + b, gram + b * stride + a, stride);
            }
        }
        return true;
    }

    [MethodImpl(Compile.Hot)]
    private static void GramBlock(
        ScaledProblem problem, int* columns, float* weighted, nint first, nint end, float* block, float* mirror, nint stride)
    {
        float* b0 = problem.Column(columns[0]), b1 = problem.Column(columns[1]);
        float* b2 = problem.Column(columns[2]), b3 = problem.Column(columns[3]);
        T s00 = 0f, s01 = 0f, s02 = 0f, s03 = 0f, s10 = 0f, s11 = 0f, s12 = 0f, s13 = 0f;
        T s20 = 0f, s21 = 0f, s22 = 0f, s23 = 0f, s30 = 0f, s31 = 0f, s32 = 0f, s33 = 0f;
        for (nint i = first; i < end; i += T.Count, weighted += 4 * T.Count)
        {
            T c0 = T.Load(b0 + i), c1 = T.Load(b1 + i), c2 = T.Load(b2 + i), c3 = T.Load(b3 + i);
            Accumulate(T.Load(weighted), c0, c1, c2, c3, ref s00, ref s01, ref s02, ref s03);
            Accumulate(T.Load(weighted + T.Count), c0, c1, c2, c3, ref s10, ref s11, ref s12, ref s13);
            Accumulate(T.Load(weighted + 2 * T.Count), c0, c1, c2, c3, ref s20, ref s21, ref s22, ref s23);
            Accumulate(T.Load(weighted + 3 * T.Count), c0, c1, c2, c3, ref s30, ref s31, ref s32, ref s33);
        }
        Vector128<float> r0 = T.Sums(s00, s01, s02, s03), r1 = T.Sums(s10, s11, s12, s13);
        Vector128<float> r2 = T.Sums(s20, s21, s22, s23), r3 = T.Sums(s30, s31, s32, s33);
        if (first > 0)
        {
            (r0, r1) = (r0 + Vector128.Load(block), r1 + Vector128.Load(block + stride));
            (r2, r3) = (r2 + Vector128.Load(block + 2 * stride), r3 + Vector128.Load(block + 3 * stride));
        }
        r0.Store(block);
        r1.Store(block + stride);
        r2.Store(block + 2 * stride);
        r3.Store(block + 3 * stride);
        Vector128.Create(r0[0], r1[0], r2[0], r3[0]).Store(mirror);
        Vector128.Create(r0[1], r1[1], r2[1], r3[1]).Store(mirror + stride);
        Vector128.Create(r0[2], r1[2], r2[2], r3[2]).Store(mirror + 2 * stride);
        Vector128.Create(r0[3], r1[3], r2[3], r3[3]).Store(mirror + 3 * stride);
    }

    [MethodImpl(Compile.Inline)]
    private static void Accumulate(
        T factor, float* c0, float* c1, float* c2, float* c3, ref T s0, ref T s1, ref T s2, ref T s3) =>
        Accumulate(factor, T.Load(c0), T.Load(c1), T.Load(c2), T.Load(c3), ref s0, ref s1, ref s2, ref s3);

    [MethodImpl(Compile.Inline)]
    public static void Accumulate(T factor, T c0, T c1, T c2, T c3, ref T s0, ref T s1, ref T s2, ref T s3)
    {
        s0 = T.MultiplyAdd(factor, c0, s0);
        s1 = T.MultiplyAdd(factor, c1, s1);
        s2 = T.MultiplyAdd(factor, c2, s2);
        s3 = T.MultiplyAdd(factor, c3, s3);
    }

    [MethodImpl(Compile.Inline)]
    public static void StoreFour(float* target, T a, T b, T c, T d)
    {
        T.Store(target, a);
        T.Store(target + T.Count, b);
        T.Store(target + 2 * T.Count, c);
        T.Store(target + 3 * T.Count, d);
    }

    private static bool AreColumns(ScaledProblem problem, int* columns, int count) =>
        !new ReadOnlySpan<int>(columns, count).ContainsAnyExceptInRange(0, problem.Columns - 1);
}
