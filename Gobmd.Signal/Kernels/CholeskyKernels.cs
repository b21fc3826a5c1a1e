using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>The factorisation P = UᵀU of a small symmetric matrix, and solves with it. Rows are a padded stride apart.</summary>
internal static unsafe class CholeskyKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>
    /// Factors the matrix with its diagonal replaced; false if that is not positive definite. <paramref name="inverse"/> gets
    /// 1/U_jj. The factor may overwrite the matrix.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    public static bool Factor(float* matrix, float* diagonal, int count, nint stride, float* factor, float* inverse) =>
        FactorLeading(matrix, diagonal, count, stride, factor, inverse) == count;

    /// <summary>As <see cref="Factor"/>, but returns the size of the leading block that could be factored.</summary>
    [MethodImpl(Compile.Hot)]
    public static int FactorLeading(float* matrix, float* diagonal, int count, nint stride, float* factor, float* inverse)
    {
        Debug.Assert(stride >= count && stride % T.Count == 0, "Each row is padded to whole vectors.");
        for (nint j = 0; j < count; j++)
        {
            float* from = matrix + j * stride, to = factor + j * stride;
            float kept = from[j];
            from[j] = diagonal[j];
            nint first = j & -T.Count, a = first;
            for (; a + T.Count < count; a += 2 * T.Count)
                EliminateTwo(from + a, to + a, factor + j, factor + a, j, stride);
            if (a < count)
                EliminateOne(from + a, to + a, factor + j, factor + a, j, stride);
            float pivot = to[j];
            if (from != to)
                from[j] = kept;
            if (!(pivot > 1e-30f))
                return (int)j;
            T scale = inverse[j] = 1 / MathF.Sqrt(pivot);
            for (a = first; a < count; a += T.Count)
                T.Store(to + a, T.Load(to + a) * scale);
        }
        return count;
    }

    /// <summary>Overwrites a vector v with the y for which Uᵀy = v. <paramref name="work"/> is as long.</summary>
    [MethodImpl(Compile.Hot)]
    public static void SolveTransposed(float* factor, float* inverse, int count, nint stride, float* vector, float* work)
    {
        Debug.Assert(stride >= count && stride % T.Count == 0, "Each row is padded to whole vectors.");
        Debug.Assert(work != vector, "The scratch is not the vector.");
        for (nint a = 0; a < count; a += T.Count)
            T.Store(work + a, T.Load(vector + a));
        for (nint j = 0; j < count; j++)
        {
            T weight = -(vector[j] = work[j] * inverse[j]);
            for (nint a = j & -T.Count; a < count; a += T.Count)
                T.Store(work + a, T.MultiplyAdd(weight, T.Load(factor + j * stride + a), T.Load(work + a)));
        }
    }

    [MethodImpl(Compile.Inline)]
    private static void EliminateTwo(float* from, float* to, float* weights, float* rows, nint count, nint stride)
    {
        T s0 = 0f, s1 = 0f, t0 = 0f, t1 = 0f;
        nint k = 0, end = count * stride;
        for (; k + stride < end; k += 2 * stride)
        {
            T one = weights[k], other = weights[k + stride];
            s0 = T.MultiplyAdd(one, T.Load(rows + k), s0);
            s1 = T.MultiplyAdd(one, T.Load(rows + k + T.Count), s1);
            t0 = T.MultiplyAdd(other, T.Load(rows + k + stride), t0);
            t1 = T.MultiplyAdd(other, T.Load(rows + k + stride + T.Count), t1);
        }
        if (k < end)
        {
            s0 = T.MultiplyAdd(weights[k], T.Load(rows + k), s0);
            s1 = T.MultiplyAdd(weights[k], T.Load(rows + k + T.Count), s1);
        }
        T.Store(to, T.Load(from) - (s0 + t0));
        T.Store(to + T.Count, T.Load(from + T.Count) - (s1 + t1));
    }

    [MethodImpl(Compile.Inline)]
    private static void EliminateOne(float* from, float* to, float* weights, float* rows, nint count, nint stride)
    {
        T s0 = 0f, s1 = 0f, s2 = 0f, s3 = 0f;
        nint k = 0, end = count * stride;
        for (; k + 3 * stride < end; k += 4 * stride)
        {
            s0 = T.MultiplyAdd(weights[k], T.Load(rows + k), s0);
            s1 = T.MultiplyAdd(weights[k + stride], T.Load(rows + k + stride), s1);
            s2 = T.MultiplyAdd(weights[k + 2 * stride], T.Load(rows + k + 2 * stride), s2);
            s3 = T.MultiplyAdd(weights[k + 3 * stride], T.Load(rows + k + 3 * stride), s3);
        }
        for (; k < end; k += stride)
            s0 = T.MultiplyAdd(weights[k], T.Load(rows + k), s0);
        T.Store(to, T.Load(from) - (s0 + s1 + (s2 + s3)));
    }
}
