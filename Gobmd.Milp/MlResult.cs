using System.Numerics;
using Gobmd.Signal;

namespace Gobmd.Milp;

/// <summary>The best symbols found, and what is proven about them.</summary>
public sealed class MlResult
{
    private readonly Modulation modulation = Modulation.Qpsk;
    private readonly double symbolScale = 1;
    private readonly bool isComplex;

    internal MlResult(
        MlStatus status, int[] symbols, bool isComplex, double objective, double lowerBound, double[] llr,
        MlStatistics statistics)
    {
        Status = status;
        Symbols = symbols;
        Objective = objective;
        LowerBound = lowerBound;
        Llr = llr;
        Statistics = statistics;
        this.isComplex = isComplex;
    }

    internal MlResult(
        MlStatus status, int[] symbols, DetectionProblem problem, double objective, double lowerBound, double[] llr,
        MlStatistics statistics)
        : this(status, symbols, problem.IsComplex, objective, lowerBound, llr, statistics)
    {
        modulation = problem.Modulation;
        symbolScale = problem.SymbolScale;
    }

    /// <summary>How the solve ended.</summary>
    public MlStatus Status { get; }

    /// <summary>x: ±1, ±3, … in real form, or off the grid each user's index into <see cref="Modulation.Points"/>.</summary>
    /// <remarks>Empty only when no point that meets the side constraints was found.</remarks>
    public int[] Symbols { get; }

    /// <summary>One symbol per user. Empty on the grid if the channel was not given as a complex matrix.</summary>
    /// <remarks>They are scaled after <see cref="DetectionProblem.WithUnitEnergy"/>, unlike <see cref="Symbols"/>.</remarks>
    public Complex[] ComplexSymbols => field ??= Array.ConvertAll(Unscaled, symbol => symbol * symbolScale);

    /// <summary>f(x), recomputed in double precision; infinite when there are no <see cref="Symbols"/>.</summary>
    public double Objective { get; }

    /// <summary>No allowed symbol vector has an objective below this.</summary>
    public double LowerBound { get; }

    /// <summary>
    /// With <see cref="MlOptions.Soft"/>, one for each bit, positive where 0 is the likelier value; otherwise empty.
    /// <see cref="LlrKind.MaxLog"/> is the least f with the bit at 1, minus the least f with it at 0; when the status is optimal,
    /// each of the two is within 1e-6 · max(1, f) of its true value. <see cref="LlrKind.App"/> is ln P(0)/P(1), to within
    /// <see cref="LlrError"/>. A bit that can take only one value gets infinity, or the clip.
    /// </summary>
    public double[] Llr { get; }

    /// <summary>
    /// With <see cref="LlrKind.App"/>, whatever the status: no LLR is further than this from its true value, clipped. When the
    /// status is optimal it is at most <see cref="MlOptions.LlrTolerance"/>. Otherwise null.
    /// </summary>
    public double? LlrError { get; internal init; }

    /// <summary>The work that the solve took.</summary>
    public MlStatistics Statistics { get; }

    private Complex[] Unscaled => modulation.IsGrid
        ? isComplex ? RealForm.ToComplex(Symbols) : []
        : Array.ConvertAll(Symbols, index => modulation.Points[index]);
}

/// <summary>The work that a solve took.</summary>
public sealed record MlStatistics
{
    /// <summary>
    /// Search nodes; for <see cref="MlEngine.Exhaustive"/>, symbol vectors. Where <see cref="MlEngine.Tree"/> enumerates, about a
    /// thousand steps count as a node.
    /// </summary>
    public long Nodes { get; internal init; }

    /// <summary>Distinct tangents added during the search, beyond the N zero-forcing ones. A sum of them counts as one.</summary>
    public long Cuts { get; internal init; }

    /// <summary>Those of the <see cref="Cuts"/> that were added at an integer point, because it violated them.</summary>
    public long LazyCuts { get; internal init; }

    /// <summary>|S|: distinct tangents in all. The full MILP has |C| = N·2^K. Zero for engines that pose no MILP.</summary>
    public long Tangents { get; internal init; }

    /// <summary>Wall-clock time.</summary>
    public TimeSpan Elapsed { get; internal init; }
}

/// <summary>How a running solve stands.</summary>
public sealed record MlProgress
{
    /// <summary>The best objective so far.</summary>
    public double Objective { get; internal init; }

    /// <summary>The bound proven so far.</summary>
    public double LowerBound { get; internal init; }

    /// <summary>Nodes so far.</summary>
    public long Nodes { get; internal init; }

    /// <summary>Time so far.</summary>
    public TimeSpan Elapsed { get; internal init; }
}
