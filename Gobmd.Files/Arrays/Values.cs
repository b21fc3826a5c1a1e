using System.Numerics;

namespace Gobmd.Files.Arrays;

/// <summary>An array in memory, in row-major order. A scalar has an empty shape.</summary>
internal sealed record Values(int[] Shape, double[] Real, double[]? Imaginary = null)
{
    public static Values Scalar(double value) => new([], [value]);

    public static Values Vector(double[] entries) => new([entries.Length], entries);

    public static Values Vector(ReadOnlySpan<int> entries)
    {
        var real = new double[entries.Length];
        for (int i = 0; i < real.Length; i++)
            real[i] = entries[i];
        return Vector(real);
    }

    /// <summary>The complex vector whose real form is given.</summary>
    public static Values FromRealForm(double[] stacked) =>
        new([stacked.Length / 2], stacked[..(stacked.Length / 2)], stacked[(stacked.Length / 2)..]);

    public static Values Of(int[] shape, Complex[] numbers) =>
        new(shape, Array.ConvertAll(numbers, number => number.Real), Array.ConvertAll(numbers, number => number.Imaginary));

    public Complex[] ToComplex() => [.. Real.Select((real, index) => new Complex(real, Imaginary?[index] ?? 0))];

    /// <summary>Real parts, then imaginary parts.</summary>
    public double[] RealForm() => Imaginary is null ? Real : [.. Real, .. Imaginary];

    /// <summary>The array whose entries are given in column-major order.</summary>
    public static Values FromColumnMajor(int[] shape, double[] real, double[]? imaginary) =>
        new(shape, ToRowMajor(shape, real), imaginary is null ? null : ToRowMajor(shape, imaginary));

    /// <summary>The array with its axes reversed, whose row-major order is this one's column-major order.</summary>
    public Values Transposed() => FromColumnMajor([.. Enumerable.Reverse(Shape)], Real, Imaginary);

    private static double[] ToRowMajor(int[] shape, double[] columnMajor)
    {
        if (shape.Length < 2 || columnMajor.Length == 0)
            return columnMajor;
        var rowMajor = new double[columnMajor.Length];
        int last = shape[^1], stride = columnMajor.Length / last;
        for (int row = 0; row < stride; row++)
        {
            int start = 0;
            for (int axis = shape.Length - 2, rest = row; axis >= 0; rest /= shape[axis--])
                start = start * shape[axis] + rest % shape[axis];
            for (int j = 0; j < last; j++)
                rowMajor[row * last + j] = columnMajor[start + j * stride];
        }
        return rowMajor;
    }
}
