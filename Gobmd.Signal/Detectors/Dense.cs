using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>The little linear algebra that the detectors' inner loops need, on the caller's thread and memory.</summary>
internal static class Dense
{
    [MethodImpl(Compile.Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        Vector<double> sums = default;
        int j = 0;
        for (; j + Vector<double>.Count <= a.Length; j += Vector<double>.Count)
            sums += new Vector<double>(a[j..]) * new Vector<double>(b[j..]);
        double sum = Vector.Sum(sums);
        for (; j < a.Length; j++)
            sum += a[j] * b[j];
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Dot(a, a));

    [MethodImpl(Compile.Hot)]
    public static void Scale(Span<double> a, double factor)
    {
        foreach (ref double entry in a)
            entry *= factor;
    }

    /// <summary>Overwrites the lower triangle of a covariance C with L, where LLᵀ = C + ridge·I. C may be singular.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Factor(double[][] lower, double ridge)
    {
        for (int i = 0; i < lower.Length; i++)
        {
            Span<double> left = lower[i].AsSpan(0, i);
            Whiten(lower, left);
            lower[i][i] = Math.Sqrt(Math.Max(lower[i][i] - Dot(left, left), 0) + ridge);
        }
    }

    /// <summary>Overwrites a vector v with L⁻¹v.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Whiten(double[][] factor, Span<double> vector)
    {
        for (int i = 0; i < vector.Length; i++)
            vector[i] = (vector[i] - Dot(vector[..i], factor[i])) / factor[i][i];
    }
}
