using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>Real matrices with the blocks [Re −Im; Im Re] of a complex one.</summary>
internal static class RealForms
{
    /// <summary>Relative to the largest entry, and loose enough for text with few digits.</summary>
    private const double BlockAgreement = 1e-6;

    /// <summary>For a real H with points off the grid; null unless it seems meant otherwise than it is read.</summary>
    public static string? WarningFor(Channel matrix, Modulation modulation) => (modulation.HasRealPoints, Fits(matrix)) switch
    {
        (true, true) when matrix.Rows > 2 => "H has the blocks [Re -Im; Im Re] of a real form, but with real points each of "
            + "its columns is read as a user. If it stands for a complex H, give that, or only the left half.",
        (false, false) when matrix.Columns % 2 == 0 => $"H is real and the points are complex, so it is read as the real form of "
            + $"{matrix.Columns / 2} user(s), though it lacks the blocks [Re -Im; Im Re]. If each column is a user, "
            + "make H and r complex.",
        _ => null,
    };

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
