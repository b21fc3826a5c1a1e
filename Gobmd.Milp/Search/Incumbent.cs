using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Search;

/// <summary>The best point of one search, and what a bound must reach to rule out a better one. Safe for many threads.</summary>
/// <remarks>
/// Points are ranked by <see cref="Cell"/>, and within a cell lexicographically. Bounds and cutoffs are on the scale of the
/// problem that the engine was given, which after <see cref="Rescale"/> is not that of <see cref="Value"/>.
/// </remarks>
internal sealed class Incumbent
{
    public const double Tolerance = Score.Tolerance;

    // No engine has to work to a smaller cutoff with relative accuracy.
    private const double SmallestCutoff = 1e-4;

    private readonly DetectionProblem problem;
    private readonly IReadOnlyList<LinearConstraint> constraints;
    private readonly double gap;
    private readonly Lock updating = new();
    private Rescaling? rescaling;
    private Standing standing;

    public Incumbent(DetectionProblem problem, MlOptions options)
        : this(problem, options, options.RelativeGap, double.PositiveInfinity)
    {
    }

    /// <summary>For a search that wants only a value under <paramref name="ceiling"/>, to within a gap.</summary>
    public Incumbent(DetectionProblem problem, MlOptions options, double gap, double ceiling)
    {
        this.problem = problem;
        this.gap = gap;
        constraints = options.Constraints;
        standing = Standing.Empty(ceiling);
    }

    /// <summary>
    /// Whether points with f below 1 are told apart by ln f. If not, the first that is near enough to 0 ends the search.
    /// </summary>
    public bool RanksOnLog { get; init; }

    /// <summary>Told of every allowed point that is scored, better or not.</summary>
    public Action<int[], double>? OnScored { get; init; }

    /// <summary>Whether the cutoff is nearly final from the start, so that heuristics would not repay their cost.</summary>
    public bool StartsTight { get; init; }

    /// <summary>Empty until a point is found. The array is never changed.</summary>
    public int[] Symbols => standing.Symbols;

    /// <summary>f at that point; infinite until one is found.</summary>
    public double Value => standing.Score.Value;

    /// <summary>The lower bound on f that a finished search has proven.</summary>
    public Score Floor => standing.Floor;

    /// <summary>A point at or above this cannot win.</summary>
    public double Cutoff => standing.Cutoff;

    /// <summary>A point at or above this can win only a tie.</summary>
    public double TieFloor => standing.TieFloor;

    /// <summary>Whether the engine has nothing left to look for.</summary>
    public bool IsCertain => standing.Cutoff <= 0;

    /// <summary>Whether a better point may exist, though the cutoff is 0 because f has become too small for this scale.</summary>
    public bool IsBelowScale => standing is { Cutoff: <= 0, LeastDepth: < double.PositiveInfinity };

    /// <inheritdoc cref="Standing.LeastDepth"/>
    public double LeastDepth => standing.LeastDepth;

    /// <summary>Whether the engine searches the problem from <see cref="Rescale"/>.</summary>
    public bool IsRescaled => rescaling is not null;

    /// <summary>Whether a bound is within a gap of an objective: relative above 1, and absolute below.</summary>
    public static bool IsWithin(double gap, double objective, double bound) => objective - bound <= gap * Math.Max(1, objective);

    /// <summary>The lower bound on f, given an engine's bound on what it has left open.</summary>
    public Score Proven(double open)
    {
        Standing now = standing;
        if (LeavesNothingBetter(open, now))
            return now.Floor;
        // A bound on the rescaled problem says nothing of f.
        return Score.FromValue(IsRescaled ? 0 : Math.Max(0, Math.Min(open, now.Floor.Value)));
    }

    /// <summary>Whether a bound proves the best point optimal, to within the tolerance.</summary>
    public bool IsOptimal(Score bound) => RanksOnLog ? standing.Score.IsAsGoodAs(bound) : IsWithin(Tolerance, Value, bound.Value);

    /// <summary>Moves to a scale on which the search can go on, and gives the problem to search. Not during a search.</summary>
    public DetectionProblem Rescale()
    {
        rescaling = new Rescaling(problem, LeastDepth);
        standing = StandingOf(Symbols, standing.Score);
        return rescaling.Problem;
    }

    /// <summary>
    /// Whether nothing can win in a box with this bound, whose lexicographically first point is the given corner.
    /// </summary>
    public bool RulesOut(double bound, ReadOnlySpan<int> lowerCorner)
    {
        Standing now = standing;
        return bound >= now.Cutoff || (bound >= now.TieFloor && lowerCorner.SequenceCompareTo(now.Symbols) >= 0);
    }

    /// <summary>
    /// A bound for a rescaled search, which cannot see ties by itself: the cutoff, the tie floor or 0. Where only a tie can
    /// win, the box's first point is offered.
    /// </summary>
    public double BoundOn(SymbolBox box)
    {
        Standing now = standing;
        double log = rescaling!.LogBound(box);
        if (log >= now.Top.Log)
            return now.Cutoff;
        if (log < now.Floor.Log)
            return 0;
        Offer(box.Lower);
        return now.TieFloor;
    }

    /// <summary>Whether a point meets the side constraints.</summary>
    public bool Admits(ReadOnlySpan<int> x)
    {
        if (constraints.Count == 0)
            return true;
        var point = new double[problem.Channel.Columns];
        problem.Alphabet.Place(x, point);
        return AdmitsBetween(point, point);
    }

    /// <summary>False only if no point of the box meets the side constraints.</summary>
    public bool MayAdmit(SymbolBox box)
    {
        if (constraints.Count == 0)
            return true;
        double[] lowest = new double[problem.Channel.Columns], highest = new double[lowest.Length];
        box.Enclose(problem.Alphabet, lowest, highest);
        return AdmitsBetween(lowest, highest);
    }

    /// <summary>Scores a point in double precision and keeps it if it wins.</summary>
    [MethodImpl(Compile.Hot)]
    public bool Offer(ReadOnlySpan<int> x)
    {
        if (x.SequenceEqual(Symbols) || !Admits(x))
            return false;
        Score score = Score.Of(problem, x);
        lock (updating)
        {
            OnScored?.Invoke(x.ToArray(), score.Value);
            if (!standing.LosesTo(x, score, RanksOnLog))
                return false;
            Volatile.Write(ref standing, StandingOf(x.ToArray(), score));
            return true;
        }
    }

    private bool AdmitsBetween(double[] lowest, double[] highest) =>
        constraints.All(constraint => constraint.MayAdmit(lowest, highest));

    // With a cutoff of 0 no bound is needed, unless that is only for want of scale: then nothing at all may be left open.
    private bool LeavesNothingBetter(double open, Standing now) =>
        now.Cutoff > 0 ? open >= now.TieFloor : !IsBelowScale || double.IsPositiveInfinity(open);

    // Finds the point's cell, lowers it by the gap, and puts it on the engine's scale.
    [MethodImpl(Compile.Hot)]
    private Standing StandingOf(int[] x, Score score)
    {
        (long rank, Score floor, Score top) = Cell.Of(score, RanksOnLog);
        double enough = score.Value - gap * Math.Max(1, score.Value) * (1 - 1e-9);
        if (GapReplacesCell(score, floor, enough))
            floor = top = Score.FromValue(Math.Max(enough, 0));
        else if (!RanksOnLog && floor.Value <= 0)
            top = floor;
        var ranked = new Standing(x, score, rank, floor, top) { TieFloor = floor.Value, Cutoff = top.Value };
        return RanksOnLog && top.Value < SmallestCutoff ? OnEngineScale(ranked) : ranked;
    }

    // A gap that reaches below the cell, or in a search for a value alone any gap, leaves ties alone.
    [MethodImpl(Compile.Inline)]
    private bool GapReplacesCell(Score score, Score floor, double enough)
    {
        if (gap <= 0)
            return false;
        return StartsTight || (enough < floor.Value && !CertainBits.RuleOut(problem, score.Value));
    }

    // For an f too small to search for as it is. The cutoff is 0 if nothing can beat it, or until the problem is rescaled.
    private Standing OnEngineScale(Standing tiny)
    {
        if (IsUnbeatable(tiny))
            return tiny with { TieFloor = 0, Cutoff = 0 };
        double depth = Rescaling.LeastDepth(problem, tiny.Top), cutoff = rescaling?.CutoffAt(depth) ?? 0;
        return cutoff < SmallestCutoff
            ? tiny with { TieFloor = 0, Cutoff = 0, LeastDepth = depth }
            : tiny with { TieFloor = cutoff * (1 - 1e-9), Cutoff = cutoff, LeastDepth = depth };
    }

    // With a prior, any other x goes against it in some bit, and that alone costs ln 2.
    private bool IsUnbeatable(Standing tiny) =>
        double.IsNegativeInfinity(tiny.Top.Log) || (!problem.Prior.IsEmpty && tiny.Score.Value < 0.5);
}
