using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>A range of objectives that count as tied, under half the optimality tolerance wide.</summary>
/// <remarks>
/// A cell is 1 + f, or 1 − ln f, cut to 22 binary places of its leading digit. Unlike "within a tolerance" that is transitive,
/// so the best point does not depend on who finds what first.
/// </remarks>
/// <param name="Rank">Rises with f.</param>
/// <param name="Floor">The least objective in the cell.</param>
/// <param name="Top">The least objective above it.</param>
internal readonly record struct Cell(long Rank, Score Floor, Score Top)
{
    private const long Step = 1L << (52 - 22);

    [MethodImpl(Compile.Hot)]
    public static Cell Of(Score score, bool onLog)
    {
        if (onLog && score.Value < 1)
        {
            (long rank, double near, double far) = Around(-score.Log);
            return new(-rank, Score.FromLog(-far), Score.FromLog(-near));
        }
        (long bits, double floor, double top) = Around(score.Value);
        return new(bits, Score.FromValue(floor), Score.FromValue(top));
    }

    [MethodImpl(Compile.Inline)]
    private static (long Bits, double Low, double High) Around(double size)
    {
        long bits = BitConverter.DoubleToInt64Bits(1 + size) & -Step;
        // 1 + size was rounded, and may have been rounded up into the cell above.
        if (BitConverter.Int64BitsToDouble(bits) - 1 > size)
            bits -= Step;
        return (bits, BitConverter.Int64BitsToDouble(bits) - 1, BitConverter.Int64BitsToDouble(bits + Step) - 1);
    }
}
