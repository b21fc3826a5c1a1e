using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>Real matrices with the blocks [Re −Im; Im Re] of a complex one.</summary>
internal static class RealForms
{
    /// <summary>Relative to the largest entry, and loose enough for text with few digits.</summary>
    private const double BlockAgreement = 1e-6;

    public static bool Fits(Channel matrix)
    {
        if (matrix.Rows % 2 != 0 || matrix.Columns % 2 != 0)
            return false;
        int rows = matrix.Rows / 2, columns = matrix.Columns / 2;
        double largest = 0, gap = 0;
        for (int i = 0; i < rows; i++)
        {
            ReadOnlySpan<double> top = matrix.Row(i), bottom = matrix.Row(rows + i);
            for (int j = 0; j < columns; j++)
            {
                largest = Math.Max(largest, Math.Abs(top[j]) + Math.Abs(bottom[j]));
                gap = Math.Max(gap, Math.Abs(top[j] - bottom[columns + j]) + Math.Abs(bottom[j] + top[columns + j]));
            }
        }
        return gap <= BlockAgreement * largest;
    }
}
