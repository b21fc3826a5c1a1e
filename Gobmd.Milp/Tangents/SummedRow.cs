using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Tangents;

/// <summary>
/// A <see cref="SummedTangent"/> as the row W ≥ Offset + Σ slope_j · y_j of one node, where x = 2y − (largest amplitude) and W
/// is the variable after the y. It is weakened until an LP can take its numbers, whatever the SNR.
/// </summary>
internal sealed class SummedRow(int columns, int top)
{
    /// <summary>In objective limits: no row passes the first where it is least, or spans much more than the second.</summary>
    public const double Highest = 2, Widest = 100;

    /// <summary>LP solvers drop coefficients below 1e-9 without moving the side, which can make a row invalid.</summary>
    public const double SmallestCoefficient = 1e-7;

    private readonly double[] slopes = new double[columns], values = new double[columns + 1];
    private readonly int[] indices = new int[columns + 1];
    private double offset;

    /// <summary>The least W that the row allows on its box.</summary>
    public double Floor { get; private set; }

    /// <summary>How much an LP can take of a row that falls so far from z to its floor. W ≥ 0, so any share is valid.</summary>
    public static double Share(double descent, double floor, double limit) =>
        Math.Min(1, limit / Math.Max(Math.Max(descent, -floor) / Widest, Math.Max(floor / Highest, limit)));

    /// <summary>Makes this the tangent that was taken at z, in units of W, with the LP's objective limit at hand.</summary>
    [MethodImpl(Compile.Hot)]
    public void Set(SummedTangent tangent, ReadOnlySpan<double> z, SymbolBox box, double scale, double limit)
    {
        // The share is set by the slopes that the value at z rests on.
        double descent = 0, floor = scale * tangent.Floor;
        int freeSteps = 0;
        for (int j = 0; j < columns; j++)
        {
            int range = (box.Upper[j] - box.Lower[j]) / 2;
            freeSteps += range;
            descent += IsAtCheapEnd(tangent, z, box, j) ? 0 : scale * Math.Abs(tangent.Steps[j]) * range;
        }
        double share = Share(descent, floor, limit);
        offset = Floor = share * floor;

        // Flattening a slope about its cheap end is valid too, and loses nothing while one step still passes the limit.
        double enough = (Highest + 1) * limit - offset, steepest = Math.Min(enough, Widest * limit / freeSteps);
        for (int j = 0; j < columns; j++)
        {
            double most = IsAtCheapEnd(tangent, z, box, j) ? steepest : enough;
            slopes[j] = Math.Clamp(share * scale * tangent.Steps[j], -most, most);
            offset -= slopes[j] * Level(slopes[j] > 0 ? box.Lower[j] : box.Upper[j]);
        }
    }

    /// <summary>What the row asks of W at these y.</summary>
    public double At(ReadOnlySpan<double> y) => offset + DoubleKernels.Dot(slopes, y);

    /// <summary>
    /// Raises the row at x, and at no other symbol vector of the box. False if that takes more than a line, as x is no corner.
    /// </summary>
    public bool TryRaise(ReadOnlySpan<int> x, SymbolBox box, double amount)
    {
        for (int j = 0; j < columns; j++)
        {
            if (x[j] != box.Lower[j] && x[j] != box.Upper[j])
                return false;
        }
        offset += amount;
        for (int j = 0; j < columns; j++)
        {
            double turn = box.Lower[j] == box.Upper[j] ? 0 : x[j] == box.Lower[j] ? -amount : amount;
            slopes[j] += turn;
            offset -= turn * Level(x[j]);
        }
        return true;
    }

    /// <summary>The row as Σ values · variables ≥ the result. The spans are valid until the next call.</summary>
    [MethodImpl(Compile.Hot)]
    public double Write(SymbolBox box, out ReadOnlySpan<int> variables, out ReadOnlySpan<double> coefficients)
    {
        double lower = offset;
        int count = 0;
        for (int j = 0; j < columns; j++)
        {
            if (Math.Abs(slopes[j]) >= SmallestCoefficient)
                (indices[count], values[count++]) = (j, -slopes[j]);
            else
                lower += slopes[j] * Level(slopes[j] > 0 ? box.Lower[j] : box.Upper[j]);
        }
        (indices[count], values[count++]) = (columns, 1);
        variables = indices.AsSpan(0, count);
        coefficients = values.AsSpan(0, count);
        return lower;
    }

    [MethodImpl(Compile.Inline)]
    private static bool IsAtCheapEnd(SummedTangent tangent, ReadOnlySpan<double> z, SymbolBox box, int j) =>
        (tangent.Steps[j] > 0 ? z[j] - box.Lower[j] : box.Upper[j] - z[j]) < 1;

    private int Level(int symbol) => (symbol + top) / 2;
}
