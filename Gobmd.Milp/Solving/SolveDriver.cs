using Gobmd.Milp.Improving;
using Gobmd.Milp.Posterior;
using Gobmd.Milp.Search;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp.Solving;

/// <summary>Runs one solve on any engine, and alone decides what its result may claim.</summary>
internal static class SolveDriver
{
    public static MlResult Solve(DetectionProblem problem, MlOptions options, CancellationToken cancellation)
    {
        options.Validate();
        if (TwoPoints.Suits(problem, options))
        {
            CheckedStart(problem, options, SymbolBox.Of(problem));
            return TwoPoints.FromBinary(Solve(TwoPoints.ToBinary(problem), TwoPoints.ToBinary(options), cancellation), problem);
        }
        (SolveContext context, SymbolBox box, Incumbent best, Score bound) = FindBest(problem, options, cancellation);
        SearchControl control = context.Control;
        MlStatus status = Judge(best, bound, context);
        double[] llr = options.Soft && best.Symbols.Length > 0 ? FindLlr(context, box, best) : [];
        CertainBits.Mark(problem, llr, options.LlrClip);
        double? llrError = null;
        if (options.Llr == LlrKind.App)
            (llr, llrError) = PosteriorSum.Llr(context, best, bound.Value, llr);
        if (llrError > options.LlrTolerance)
            control.Stop(MlStatus.Unproven);
        if (options.Soft && control.StopReason is MlStatus unfinished)
            status = unfinished;
        var statistics = new MlStatistics
        {
            Nodes = control.Nodes,
            Cuts = control.Cuts,
            LazyCuts = control.LazyCuts,
            Tangents = control.Tangents,
            Elapsed = control.Elapsed,
        };
        return new MlResult(status, best.Symbols, problem, best.Value, bound.Value, llr, statistics) { LlrError = llrError };
    }

    /// <summary>Each bit's likelier value, and whether all of them are proven to within the options' LLR tolerance.</summary>
    public static (int[] Symbols, bool IsProven) DecideBits(
        DetectionProblem problem, MlOptions options, CancellationToken cancellation)
    {
        options.Validate();
        if (TwoPoints.Suits(problem, options))
        {
            DetectionProblem binary = TwoPoints.ToBinary(problem);
            (int[] amplitudes, bool isProven) = DecideBits(binary, TwoPoints.ToBinary(options), cancellation);
            return (TwoPoints.Indices(amplitudes), isProven);
        }
        (SolveContext context, _, Incumbent best, Score bound) = FindBest(problem, options, cancellation);
        return PosteriorSum.Decide(context, best, bound.Value);
    }

    private static (SolveContext Context, SymbolBox Box, Incumbent Best, Score Bound) FindBest(
        DetectionProblem problem, MlOptions options, CancellationToken cancellation)
    {
        SymbolBox box = SymbolBox.Of(problem);
        int[]? start = CheckedStart(problem, options, box);
        if (options.TimeLimit is not null)
            WarmUp.Once(problem, options, static (small, plain) => Solve(small, plain, CancellationToken.None));
        var context = new SolveContext(problem, options, new SearchControl(options, cancellation));

        var best = new Incumbent(problem, options) { RanksOnLog = Engines.TakesEveryProblem(options.Engine) };
        if (start is not null)
            best.Offer(start);
        context.Control.Reserve = Improvement.Reserve(problem, options);
        double open = Search(context, box, best);
        context.Control.Reserve = TimeSpan.Zero;
        Improvement.AfterLimit(context, best);
        if (best.Symbols.Length == 0 && !double.IsPositiveInfinity(open))
            best.Offer(box.Clamp(Signs(problem)));
        Score bound = best.Proven(open);
        if (best.Symbols.Length == 0 || !CertainBits.RuleOut(problem, best.Value))
            return (context, box, best, bound);

        // To the engines a certain bit is only very dear. A limit or a side constraint can leave one wrong.
        var allowed = new Incumbent(problem, options) { RanksOnLog = best.RanksOnLog };
        allowed.Offer(CertainBits.Corrected(problem, best.Symbols));
        bool isInfeasible = CertainBits.RuleOut(problem, bound.Value);
        return (context, box, allowed, isInfeasible ? Score.FromValue(double.PositiveInfinity) : bound);
    }

    // Each time that the best f falls below what an engine can work with, the search starts again on a larger scale.
    private static double Search(SolveContext context, SymbolBox box, Incumbent best)
    {
        while (true)
        {
            using ISearchEngine engine = Engines.Create(context);
            double open = engine.Search(box, best);
            if (!best.IsBelowScale || engine.TakesAnyScale)
                return open;
            if (context.Control.MustStop())
                return 0;
            context = context with { Problem = best.Rescale() };
        }
    }

    private static double[] FindLlr(SolveContext context, SymbolBox box, Incumbent best)
    {
        using ISearchEngine engine = Engines.Create(context);
        return new SoftOutput(context, engine, box, best).Find();
    }

    private static MlStatus Judge(Incumbent best, Score bound, SolveContext context)
    {
        bool found = best.Symbols.Length > 0;
        if (found && best.IsOptimal(bound))
            return MlStatus.Optimal;
        if (!found && double.IsPositiveInfinity(bound.Value))
            return MlStatus.Infeasible;
        if (found && context.Options.RelativeGap is > 0 and double gap && Incumbent.IsWithin(gap, best.Value, bound.Value))
            return MlStatus.GapLimit;
        return context.Control.StopReason ?? MlStatus.Unproven;
    }

    private static int[]? CheckedStart(DetectionProblem problem, MlOptions options, SymbolBox box)
    {
        for (int c = 0; c < options.Constraints.Count; c++)
        {
            Require.OnePer(
                options.Constraints[c].Coefficients.Length, $"Constraint {c + 1}", problem.Channel.Columns, "real columns");
        }
        if (options.StartingPoint is null)
            return null;
        int[] start = [.. options.StartingPoint];
        Require.OnePer(start.Length, "The starting point", problem.SymbolCount, problem.SymbolColumns);
        problem.Modulation.RequireSymbols(start, "The starting point");
        int j = start.AsSpan().CommonPrefixLength(box.Clamp(start));
        if (j < start.Length)
            throw Require.Fault($"The starting point holds {start[j]} at {Require.Entry(j)}, which is fixed to {box.Lower[j]}.");
        return start;
    }

    // sgn(Hᵀr): something sensible to return, in one pass over H, when a limit struck before the first point was found.
    private static int[] Signs(DetectionProblem problem) =>
        (problem.Alphabet.IsGrid ? Modulation.Qpsk.Alphabet : problem.Alphabet).Slice(MatchedFilter.OfBins(problem));
}
