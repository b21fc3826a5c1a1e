using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>
/// How far a linear function a·d can move within an ellipsoid |C·d + y| ≤ radius: with Cᵀw = a, it stays within
/// radius · |w| of −w·y. Each method writes |w| and w·y for many a.
/// </summary>
/// <remarks>
/// Columns come in fours: up to three past the count must be valid, with a zero inverse and a finite factor. <c>solved</c> has
/// room for four vectors a column.
/// </remarks>
internal static unsafe class LeverageKernel<T>
    where T : struct, ILanes<T>
{
    /// <summary>For each row of A, on chosen columns.</summary>
    [MethodImpl(Compile.Hot)]
    public static void OfRows(
        ScaledProblem problem, int* columns, int count, in Triangle factor, float* y, float* solved, float* lengths,
        float* products)
    {
        nint last = problem.PaddedRows - T.Count;
        for (nint i = 0; i <= last; i += 4 * T.Count)
        {
            // A short last block does its last rows more than once, and writes past the end.
            nint i1 = Math.Min(i + T.Count, last), i2 = Math.Min(i + 2 * T.Count, last), i3 = Math.Min(i + 3 * T.Count, last);
            for (nint a = 0; a < (count + 3 & -4); a++)
            {
                float* column = problem.Column(columns[a]), to = solved + 4 * T.Count * a;
                T.Store(to, T.Load(column + i));
                T.Store(to + T.Count, T.Load(column + i1));
                T.Store(to + 2 * T.Count, T.Load(column + i2));
                T.Store(to + 3 * T.Count, T.Load(column + i3));
            }
            SolveBlock(factor, 0, count, y, solved, lengths + i, products + i);
        }
    }

    /// <summary>For each coordinate of d. It writes up to four vectors past the count.</summary>
    [MethodImpl(Compile.Hot)]
    public static void OfSymbols(int count, in Triangle factor, float* y, float* solved, float* lengths, float* products)
    {
        for (int first = 0; first < count; first += 4 * T.Count)
        {
            // Before its own coordinate each w is zero.
            int rest = count - first + 3 & -4;
            new Span<float>(solved, 4 * T.Count * rest).Clear();
            for (int a = 0; a < Math.Min(rest, 4 * T.Count); a++)
                solved[a * (4 * T.Count + 1)] = 1;
            SolveBlock(factor, first, count - first, y + first, solved, lengths + first, products + first);
        }
    }

    [MethodImpl(Compile.Hot)]
    private static void SolveBlock(
        in Triangle factor, nint first, nint count, float* y, float* solved, float* lengths, float* products)
    {
        Debug.Assert(count % 4 == 0 || factor.Inverse[first + count] == 0, "Columns that only fill a four have a zero inverse.");
        for (nint a = 0; a < count; a += 4)
            SolveFour(factor.Entries + first * (factor.Stride + 1) + a, factor.Stride, factor.Inverse + first + a, solved, a);
        T n0 = 0f, n1 = 0f, n2 = 0f, n3 = 0f, p0 = 0f, p1 = 0f, p2 = 0f, p3 = 0f;
        for (nint a = 0; a < count; a++, solved += 4 * T.Count)
        {
            T w0 = T.Load(solved), w1 = T.Load(solved + T.Count);
            T w2 = T.Load(solved + 2 * T.Count), w3 = T.Load(solved + 3 * T.Count);
            n0 = T.MultiplyAdd(w0, w0, n0);
            n1 = T.MultiplyAdd(w1, w1, n1);
            n2 = T.MultiplyAdd(w2, w2, n2);
            n3 = T.MultiplyAdd(w3, w3, n3);
            MatrixKernels<T>.Accumulate(y[a], w0, w1, w2, w3, ref p0, ref p1, ref p2, ref p3);
        }
        MatrixKernels<T>.StoreFour(lengths, T.Sqrt(n0), T.Sqrt(n1), T.Sqrt(n2), T.Sqrt(n3));
        MatrixKernels<T>.StoreFour(products, p0, p1, p2, p3);
    }

    // Forward substitution for the four columns from `first`, on four vectors of rows.
    [MethodImpl(Compile.Hot)]
    private static void SolveFour(float* weights, nint stride, float* inverse, float* solved, nint first)
    {
        T s00 = 0f, s01 = 0f, s02 = 0f, s03 = 0f, s10 = 0f, s11 = 0f, s12 = 0f, s13 = 0f;
        T s20 = 0f, s21 = 0f, s22 = 0f, s23 = 0f, s30 = 0f, s31 = 0f, s32 = 0f, s33 = 0f;
        T w0, w1, w2, w3;
        for (nint b = 0; b < first; b++, weights += stride, solved += 4 * T.Count)
        {
            w0 = T.Load(solved);
            w1 = T.Load(solved + T.Count);
            w2 = T.Load(solved + 2 * T.Count);
            w3 = T.Load(solved + 3 * T.Count);
            MatrixKernels<T>.Accumulate(weights[0], w0, w1, w2, w3, ref s00, ref s01, ref s02, ref s03);
            MatrixKernels<T>.Accumulate(weights[1], w0, w1, w2, w3, ref s10, ref s11, ref s12, ref s13);
            MatrixKernels<T>.Accumulate(weights[2], w0, w1, w2, w3, ref s20, ref s21, ref s22, ref s23);
            MatrixKernels<T>.Accumulate(weights[3], w0, w1, w2, w3, ref s30, ref s31, ref s32, ref s33);
        }
        Finish(solved, inverse[0], s00, s01, s02, s03, out w0, out w1, out w2, out w3);
        MatrixKernels<T>.Accumulate(weights[1], w0, w1, w2, w3, ref s10, ref s11, ref s12, ref s13);
        MatrixKernels<T>.Accumulate(weights[2], w0, w1, w2, w3, ref s20, ref s21, ref s22, ref s23);
        MatrixKernels<T>.Accumulate(weights[3], w0, w1, w2, w3, ref s30, ref s31, ref s32, ref s33);
        Finish(solved + 4 * T.Count, inverse[1], s10, s11, s12, s13, out w0, out w1, out w2, out w3);
        MatrixKernels<T>.Accumulate(weights[stride + 2], w0, w1, w2, w3, ref s20, ref s21, ref s22, ref s23);
        MatrixKernels<T>.Accumulate(weights[stride + 3], w0, w1, w2, w3, ref s30, ref s31, ref s32, ref s33);
        Finish(solved + 8 * T.Count, inverse[2], s20, s21, s22, s23, out w0, out w1, out w2, out w3);
        MatrixKernels<T>.Accumulate(weights[2 * stride + 3], w0, w1, w2, w3, ref s30, ref s31, ref s32, ref s33);
        Finish(solved + 12 * T.Count, inverse[3], s30, s31, s32, s33, out w0, out w1, out w2, out w3);
    }

    [MethodImpl(Compile.Inline)]
    private static void Finish(float* at, T inverse, T s0, T s1, T s2, T s3, out T w0, out T w1, out T w2, out T w3)
    {
        T.Store(at, w0 = (T.Load(at) - s0) * inverse);
        T.Store(at + T.Count, w1 = (T.Load(at + T.Count) - s1) * inverse);
        T.Store(at + 2 * T.Count, w2 = (T.Load(at + 2 * T.Count) - s2) * inverse);
        T.Store(at + 3 * T.Count, w3 = (T.Load(at + 3 * T.Count) - s3) * inverse);
    }
}

/// <summary>A Cholesky factor U, and the reciprocals of its diagonal.</summary>
internal readonly unsafe struct Triangle(float* entries, nint stride, float* inverse)
{
    public float* Entries => entries;

    public nint Stride => stride;

    public float* Inverse => inverse;
}
