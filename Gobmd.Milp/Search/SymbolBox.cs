using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>The symbol vectors with Lower[j] ≤ x_j ≤ Upper[j]. Both ends are amplitudes.</summary>
internal sealed record SymbolBox(int[] Lower, int[] Upper)
{
    /// <summary>Every vector that the problem allows.</summary>
    public static SymbolBox Of(DetectionProblem problem)
    {
        int columns = problem.Channel.Columns, top = problem.Modulation.MaxAmplitude;
        var box = new SymbolBox(new int[columns], new int[columns]);
        for (int j = 0; j < columns; j++)
        {
            int known = problem.FixedSymbols.IsEmpty ? 0 : problem.FixedSymbols[j];
            (box.Lower[j], box.Upper[j]) = known == 0 ? (-top, top) : (known, known);
        }
        return box;
    }

    public SymbolBox Copy() => new([.. Lower], [.. Upper]);

    /// <summary>The vector of the box that is nearest to <paramref name="x"/>.</summary>
    public int[] Clamp(ReadOnlySpan<int> x)
    {
        var nearest = new int[x.Length];
        for (int j = 0; j < x.Length; j++)
            nearest[j] = Math.Clamp(x[j], Lower[j], Upper[j]);
        return nearest;
    }
}
