using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>
/// The best point and all that follows from it. It never changes, so a thread that reads it once sees values that agree.
/// </summary>
/// <param name="Symbols">Empty if there is no point yet.</param>
/// <param name="Score">f at that point.</param>
/// <param name="Rank">Of its <see cref="Cell"/>.</param>
/// <param name="Floor">The least f that ties with it.</param>
/// <param name="Top">The least f that loses to it. If this is the floor, ties are not looked for.</param>
internal sealed record Standing(int[] Symbols, Score Score, long Rank, Score Floor, Score Top)
{
    /// <summary>What the floor comes to on the engine's scale.</summary>
    public double TieFloor { get; init; }

    /// <summary>What the top comes to on the engine's scale.</summary>
    public double Cutoff { get; init; }

    /// <summary>Where f is tiny: how many σ every sample of a winner lies inside its bin.</summary>
    public double LeastDepth { get; init; } = double.PositiveInfinity;

    /// <summary>No point yet; the first under the ceiling wins.</summary>
    public static Standing Empty(double ceiling) =>
        new([], Score.FromValue(double.PositiveInfinity), long.MaxValue, Score.FromValue(ceiling), default)
        {
            TieFloor = ceiling,
            Cutoff = ceiling,
        };

    /// <summary>The lower cell wins, and within a cell the lexicographically first point.</summary>
    [MethodImpl(Compile.Inline)]
    public bool LosesTo(ReadOnlySpan<int> x, Score score, bool ranksOnLog)
    {
        if (Symbols.Length == 0)
            return score.Value < Cutoff;
        long rank = Cell.Of(score, ranksOnLog).Rank;
        if (rank != Rank)
            return rank < Rank;
        bool ignoresTies = Floor == Top;
        return ignoresTies ? score.Log < Score.Log : x.SequenceCompareTo(Symbols) < 0;
    }
}
