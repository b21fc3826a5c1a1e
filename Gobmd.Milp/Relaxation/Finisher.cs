using System.Runtime.CompilerServices;
using Gobmd.Milp.Lattice;
using Gobmd.Milp.Search;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>Finishes an open node by a <see cref="NodeEnumeration{T}"/>, where that should beat splitting it.</summary>
/// <remarks>The thresholds are measured. A wrong choice costs only time.</remarks>
internal sealed unsafe class Finisher<T>(ScaledProblem scaled, TangentBound<T> tangents, Descender<T> descender)
    where T : struct, ILanes<T>
{
    // They take about as long as a node.
    private const int StepsPerNode = 1024;

    // The parabolas of the bounded bins must keep this share of all rows' curvature. The curvature bound is harder to beat.
    private const float LeastShare = 0.36f, LeastShareWithMinorant = 0.58f;

    // Splitting a node gives its halves parabolas that fit better, so a longer forecast is not worth enumerating.
    private const int LongestForecast = 30_000, LongestForecastWithMinorant = 12_000;

    // An enumeration is given up at this multiple of the longest forecast.
    private const int ToleratedOverrun = 8;

    // A node dives for a better point if it is the first and has this forecast, or if its forecast is huge.
    private const double FirstDiveForecast = 10_000, DiveForecast = 3e7;

    // After a failure with no forecast, the next attempt waits until a node's size has fallen to this share.
    private const double BlindRetry = 0.7;

    // The logarithm of the steps falls about as the size does. A lower power than 1 errs towards trying too soon.
    private const double RetryPower = 0.8;

    private Func<bool> isInterrupted = null!;
    private bool hasFewLevels;

    // Made on first use, since most searches never need its memory.
    private NodeEnumeration<T>? enumeration;

    /// <summary>Takes on the alphabet and the limits of a solve, or with null lets go of them.</summary>
    public void Load(int levels, Func<bool>? isInterrupted)
    {
        this.isInterrupted = isInterrupted!;
        hasFewLevels = levels <= LatticeProblem.MostLevels;
        enumeration?.Load(null, null, null);
    }

    /// <inheritdoc cref="NodeRelaxation.Enumerate"/>
    [MethodImpl(Compile.Hot)]
    public Finish Try(Node node, Incumbent incumbent, QuadraticModel model, long mostNodes, bool isForced)
    {
        bool isPossible = hasFewLevels && node.LiveCount <= LatticeProblem.MostSymbols && double.IsFinite(incumbent.Cutoff);
        if (!isPossible || !(isForced || Suits(node, incumbent, model)))
            return new(Verdict.Open, 0);

        // The descent stopped as soon as it knew that it could not prune. The parabolas gain from a better z.
        Verdict verdict = descender.Descend(node, incumbent, model).Verdict;
        if (verdict != Verdict.Open)
            return new(verdict, 0);
        node.RetireFixed<T>(scaled);

        enumeration ??= new(scaled);
        enumeration.Load(incumbent, tangents.Prior, isInterrupted);
        long before = enumeration.Steps, lastStep = before + (Math.Min(mostNodes, int.MaxValue) + 1) * StepsPerNode - 1;
        bool isFinished = Enumerate(enumeration, node, incumbent, lastStep, isForced);
        return new(isFinished ? Verdict.Pruned : Verdict.Open, Math.Min((enumeration.Steps - before) / StepsPerNode, mostNodes));
    }

    // The gap times the symbols that can use it. With a prior, the value at z is of its chords, which may lie far above it.
    [MethodImpl(Compile.Inline)]
    private double SizeOf(Node node, Incumbent incumbent) =>
        (incumbent.Cutoff - (tangents.Prior is null ? node.Value : node.Bound)) * node.LiveCount;

    [MethodImpl(Compile.Hot)]
    private bool Enumerate(NodeEnumeration<T> enumeration, Node node, Incumbent incumbent, long lastStep, bool isForced)
    {
        bool isFirst = node.Tops is null;
        node.RetrySize = BlindRetry * SizeOf(node, incumbent);
        if (!enumeration.Fit(node))
            return false;

        int longest = node.Minorant is null ? LongestForecast : LongestForecastWithMinorant;
        double forecast = enumeration.Search.Forecast(), cutoff = incumbent.Cutoff;
        if (forecast > (isFirst ? FirstDiveForecast : DiveForecast))
            enumeration.Search.Dive();
        if (forecast > longest && incumbent.Cutoff < cutoff)
            forecast = enumeration.Search.Forecast();
        node.RetrySize = SizeOf(node, incumbent) * Math.Pow(Math.Log(longest, Math.Max(forecast, longest)), RetryPower);

        long stepsLeft = lastStep - enumeration.Steps;
        return isForced
            ? enumeration.Search.Enumerate(stepsLeft)
            : forecast <= longest && enumeration.Search.Enumerate(Math.Min(stepsLeft, ToleratedOverrun * longest));
    }

    [MethodImpl(Compile.Inline)]
    private bool Suits(Node node, Incumbent incumbent, QuadraticModel model)
    {
        double size = SizeOf(node, incumbent);
        if (!(size < node.RetrySize))
            return false;
        // A split gains a share of a symbol's curvature, so a gap under the mean curvature is closed in a few nodes anyway.
        float curvature = 0;
        for (int k = 0; k < node.LiveCount; k++)
            curvature += model.Diagonal[node.LivePositions[k]];
        if (!(size > curvature))
            return false;
        node.RetrySize = BlindRetry * size;
        float share = ParabolaKernels<T>.ShareOfBins(scaled, node.Samples);
        return share > (node.Minorant is null ? LeastShare : LeastShareWithMinorant);
    }
}
