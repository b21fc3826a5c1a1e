using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>
/// The symbol vectors with Lower[j] ≤ x_j ≤ Upper[j]. Both ends are symbols. Off the grid, x_j is also one of
/// <see cref="Members"/>, since neighbouring indices need not be neighbouring points.
/// </summary>
internal sealed record SymbolBox(int[] Lower, int[] Upper)
{
    /// <summary>Off the grid, each user's indices in rising order; otherwise empty. The inner arrays never change.</summary>
    public int[][] Members { get; private init; } = [];

    private bool IsGrid => Members.Length == 0;

    /// <summary>Every vector that the problem allows.</summary>
    public static SymbolBox Of(DetectionProblem problem)
    {
        if (!problem.Alphabet.IsGrid)
        {
            int[] all = [.. problem.Alphabet.Symbols];
            var members = new int[problem.SymbolCount][];
            for (int j = 0; j < members.Length; j++)
                members[j] = problem.IsFixed(j) ? [problem.FixedSymbols[j]] : all;
            return Of(members);
        }
        int columns = problem.Channel.Columns, top = problem.Modulation.MaxAmplitude;
        var box = new SymbolBox(new int[columns], new int[columns]);
        for (int j = 0; j < columns; j++)
        {
            int known = problem.FixedSymbols.IsEmpty ? 0 : problem.FixedSymbols[j];
            (box.Lower[j], box.Upper[j]) = known == 0 ? (-top, top) : (known, known);
        }
        return box;
    }

    /// <summary>A box off the grid. It takes ownership of the array.</summary>
    public static SymbolBox Of(int[][] members) =>
        new(Array.ConvertAll(members, each => each[0]), Array.ConvertAll(members, each => each[^1])) { Members = members };

    public SymbolBox Copy() => new([.. Lower], [.. Upper]) { Members = [.. Members] };

    /// <summary>What x_j can be, in rising order.</summary>
    public int[] SymbolsOf(int j) => IsGrid ? [.. Enumerable.Sequence(Lower[j], Upper[j], 2)] : Members[j];

    /// <summary>Off the grid: gives a user other indices, at least one and in rising order.</summary>
    public void Set(int user, int[] members)
    {
        Members[user] = members;
        Lower[user] = members[0];
        Upper[user] = members[^1];
    }

    /// <summary>The vector of the box that is nearest to x. Off the grid, a stray index becomes the first.</summary>
    public int[] Clamp(ReadOnlySpan<int> x)
    {
        var nearest = new int[x.Length];
        for (int j = 0; j < x.Length; j++)
            nearest[j] = IsGrid ? Math.Clamp(x[j], Lower[j], Upper[j]) : Members[j].Contains(x[j]) ? x[j] : Lower[j];
        return nearest;
    }

    /// <summary>Writes the least and the greatest value of each coordinate of the real form.</summary>
    public void Enclose(Alphabet alphabet, Span<double> lowest, Span<double> highest)
    {
        alphabet.Place(Lower, lowest);
        alphabet.Place(Upper, highest);
        for (int column = 0; !IsGrid && column < lowest.Length; column++)
        {
            ReadOnlySpan<double> coordinates = alphabet.Coordinates(column / Members.Length);
            foreach (int index in Members[column % Members.Length])
            {
                lowest[column] = Math.Min(lowest[column], coordinates[index]);
                highest[column] = Math.Max(highest[column], coordinates[index]);
            }
        }
    }
}
