using System.Runtime.CompilerServices;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Arithmetic;

/// <summary>The little linear algebra that detectors and estimators need, on the caller's thread and memory.</summary>
internal static class Dense
{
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

    /// <summary>Overwrites a vector v with (LLᵀ)⁻¹v.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Solve(double[][] factor, Span<double> vector)
    {
        Whiten(factor, vector);
        for (int i = vector.Length - 1; i >= 0; i--)
            AddScaled(vector[..i], -(vector[i] /= factor[i][i]), factor[i]);
    }

    /// <summary>Rows of zeros.</summary>
    public static double[][] Matrix(int rows, int columns)
    {
        var matrix = new double[rows][];
        for (int i = 0; i < rows; i++)
            matrix[i] = new double[columns];
        return matrix;
    }
}
