using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Arithmetic;

/// <summary>A sum that carries its own rounding error, and so has twice the digits.</summary>
internal readonly record struct CompensatedSum(double Rounded, double Error)
{
    public double Value => Rounded + Error;

    [MethodImpl(Compile.Inline)]
    public CompensatedSum Plus(double term)
    {
        double sum = Rounded + term, taken = sum - Rounded;
        return new(sum, Error + (Rounded - (sum - taken) + (term - taken)));
    }

    [MethodImpl(Compile.Hot)]
    public static CompensatedSum Dot(ReadOnlySpan<double> row, ReadOnlySpan<double> point)
    {
        CompensatedSum sum = default;
        for (int j = 0; j < row.Length; j++)
        {
            double product = row[j] * point[j];
            sum = sum.Plus(product);
            sum = sum with { Error = sum.Error + Math.FusedMultiplyAdd(row[j], point[j], -product) };
        }
        return sum;
    }
}
