using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Arithmetic;

/// <summary>Loops in double precision whose results are the same on every processor.</summary>
internal static class DoubleKernels
{
    /// <summary>target += weight · source.</summary>
    [MethodImpl(Compile.Hot)]
    public static void AddScaled(Span<double> target, double weight, ReadOnlySpan<double> source)
    {
        int j = 0;
        for (; j + Vector<double>.Count <= target.Length; j += Vector<double>.Count)
            (new Vector<double>(target[j..]) + weight * new Vector<double>(source[j..])).CopyTo(target[j..]);
        for (; j < target.Length; j++)
            target[j] += weight * source[j];
    }

    /// <summary>Multiplies each entry of the target by its own factor.</summary>
    [MethodImpl(Compile.Hot)]
    public static void Multiply(Span<double> target, ReadOnlySpan<double> factors)
    {
        int j = 0;
        for (; j + Vector<double>.Count <= target.Length; j += Vector<double>.Count)
            (new Vector<double>(target[j..]) * new Vector<double>(factors[j..])).CopyTo(target[j..]);
        for (; j < target.Length; j++)
            target[j] *= factors[j];
    }

    /// <summary>Σ row_j · point_j over the row's length, added in the same order on every processor.</summary>
    [MethodImpl(Compile.Inline)]
    public static double Dot(ReadOnlySpan<double> row, ReadOnlySpan<double> point)
    {
        ReadOnlySpan<Vector256<double>> left = MemoryMarshal.Cast<double, Vector256<double>>(row);
        ReadOnlySpan<Vector256<double>> right = MemoryMarshal.Cast<double, Vector256<double>>(point)[..left.Length];
        Vector256<double> sums = default;
        for (int k = 0; k < left.Length; k++)
            sums += left[k] * right[k];
        double sum = Vector128.Sum(sums.GetLower() + sums.GetUpper());
        for (int j = 4 * left.Length; j < row.Length; j++)
            sum += row[j] * point[j];
        return sum;
    }

    /// <summary>Σ |row_j|.</summary>
    [MethodImpl(Compile.Inline)]
    public static double SumOfSizes(ReadOnlySpan<double> row)
    {
        Vector256<double> sums = default;
        foreach (Vector256<double> four in MemoryMarshal.Cast<double, Vector256<double>>(row))
            sums += Vector256.Abs(four);
        double sum = Vector128.Sum(sums.GetLower() + sums.GetUpper());
        for (int j = row.Length & ~3; j < row.Length; j++)
            sum += Math.Abs(row[j]);
        return sum;
    }
}
