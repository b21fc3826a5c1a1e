using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Signal;

/// <summary>The real form of a complex system: real parts stacked above imaginary parts.</summary>
public static class RealForm
{
    /// <summary>[Re −Im; Im Re].</summary>
    public static Matrix<double> Of(Matrix<Complex> matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        return Matrix<double>.Build.DenseOfArray(Of(matrix.ToArray()));
    }

    /// <summary>[Re −Im; Im Re].</summary>
    public static double[,] Of(Complex[,] matrix)
    {
        ArgumentNullException.ThrowIfNull(matrix);
        int rows = matrix.GetLength(0), columns = matrix.GetLength(1);
        var real = new double[2 * rows, 2 * columns];
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < columns; j++)
            {
                real[i, j] = real[rows + i, columns + j] = matrix[i, j].Real;
                real[rows + i, j] = matrix[i, j].Imaginary;
                real[i, columns + j] = -matrix[i, j].Imaginary;
            }
        }
        return real;
    }

    /// <summary>[Re; Im].</summary>
    public static double[] Of(ReadOnlySpan<Complex> vector)
    {
        var real = new double[2 * vector.Length];
        for (int i = 0; i < vector.Length; i++)
            (real[i], real[vector.Length + i]) = (vector[i].Real, vector[i].Imaginary);
        return real;
    }

    /// <summary>The complex symbols whose real form is <paramref name="symbols"/>.</summary>
    public static Complex[] ToComplex(ReadOnlySpan<int> symbols)
    {
        if (symbols.Length % 2 != 0)
            throw Require.Fault($"{symbols.Length} real symbols have no complex form: the count is odd.");
        var complex = new Complex[symbols.Length / 2];
        for (int j = 0; j < complex.Length; j++)
            complex[j] = new Complex(symbols[j], symbols[complex.Length + j]);
        return complex;
    }
}
