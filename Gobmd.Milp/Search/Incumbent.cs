using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>The best point of one search, and what a bound must reach to rule out a better one. Safe for many threads.</summary>
/// <remarks>
/// Objectives are ranked by cell, 1 + f cut to 22 binary places of its leading digit, and within a cell the points are ranked
/// lexicographically. That is a total order, so its minimum does not depend on who finds what first; and a cell is under half
/// the optimality tolerance wide. The exception is the cell of f = 0, where the first point found ends the search: it already
/// explains the observation with certainty, and finding the lexicographic minimum there can take exponential time.
/// </remarks>
internal sealed class Incumbent
{
    /// <summary>The gap, relative to max(1, objective), within which a result is optimal.</summary>
    public const double Tolerance = 1e-6;

    private const long CellStep = 1L << (52 - 22);

    private readonly DetectionProblem problem;
    private readonly IReadOnlyList<LinearConstraint> constraints;
    private readonly double gap;
    private readonly Lock updating = new();
    private Standing standing;

    public Incumbent(DetectionProblem problem, MlOptions options)
        : this(problem, options, options.RelativeGap > Tolerance ? options.RelativeGap : 0, double.PositiveInfinity)
    {
    }

    /// <summary>
    /// For a search that wants only a value under <paramref name="ceiling"/>, to within a gap, and breaks no ties.
    /// </summary>
    public Incumbent(DetectionProblem problem, MlOptions options, double gap, double ceiling)
    {
        (this.problem, constraints, this.gap) = (problem, options.Constraints, gap);
        standing = new Standing([], double.PositiveInfinity, ceiling, ceiling);
    }

    /// <summary>Told of every allowed point that is scored, better or not.</summary>
    public Action<int[], double>? OnScored { get; init; }

    /// <summary>Whether the cutoff is nearly final from the start, so that heuristics would not repay their cost.</summary>
    public bool StartsTight { get; init; }

    /// <summary>Empty until a point is found. The array is never changed.</summary>
    public int[] Symbols => standing.Symbols;

    public double Value => standing.Value;

    /// <summary>A point at or above this cannot win.</summary>
    public double Cutoff => standing.Cutoff;

    /// <summary>A point at or above this can win only a tie. It is the lower bound that a finished search has proven.</summary>
    public double TieFloor => standing.TieFloor;

    /// <summary>Whether the point is in the cell of f = 0, where the order of the search decides ties.</summary>
    public bool IsCertain => standing.Cutoff <= 0;

    public static bool IsWithin(double gap, double objective, double bound) => objective - bound <= gap * Math.Max(1, objective);

    /// <summary>
    /// Whether nothing can win in a box with this bound, whose lexicographically first point is the given corner.
    /// </summary>
    public bool RulesOut(double bound, ReadOnlySpan<int> lowerCorner)
    {
        Standing now = standing;
        return bound >= now.Cutoff || (bound >= now.TieFloor && lowerCorner.SequenceCompareTo(now.Symbols) >= 0);
    }

    /// <summary>Whether a point meets the side constraints.</summary>
    public bool Admits(ReadOnlySpan<int> x)
    {
        for (int c = 0; c < constraints.Count; c++)
        {
            if (!constraints[c].Admits(x))
                return false;
        }
        return true;
    }

    /// <summary>Scores a point in double precision and keeps it if it wins.</summary>
    [MethodImpl(Compile.Hot)]
    public bool Offer(ReadOnlySpan<int> x)
    {
        if (x.SequenceEqual(Symbols) || !Admits(x))
            return false;
        double value = ExactObjective.Of(problem, x);
        lock (updating)
        {
            OnScored?.Invoke(x.ToArray(), value);
            if (RulesOut(value, x) && !(gap > 0 && Symbols.Length > 0 && value < Value))
                return false;
            Volatile.Write(ref standing, Rank(x.ToArray(), value));
            return true;
        }
    }

    private Standing Rank(int[] x, double value)
    {
        if (gap > 0)
        {
            double enough = value - gap * Math.Max(1, value) * (1 - 1e-9);
            return new(x, value, enough, enough);
        }
        long cell = BitConverter.DoubleToInt64Bits(1 + value) & -CellStep;
        // 1 + value was rounded, and may have been rounded up into the cell above.
        if (BitConverter.Int64BitsToDouble(cell) - 1 > value)
            cell -= CellStep;
        double floor = BitConverter.Int64BitsToDouble(cell) - 1, top = BitConverter.Int64BitsToDouble(cell + CellStep) - 1;
        return new(x, value, floor, floor <= 0 ? 0 : top);
    }

    private sealed record Standing(int[] Symbols, double Value, double TieFloor, double Cutoff);
}
