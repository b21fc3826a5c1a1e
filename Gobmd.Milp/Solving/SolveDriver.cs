using Gobmd.Milp.Search;
using Gobmd.Milp.Tree;
using Gobmd.Signal;

namespace Gobmd.Milp.Solving;

/// <summary>Runs one solve on any engine, and alone decides what its result may claim.</summary>
internal static class SolveDriver
{
    public static MlResult Solve(DetectionProblem problem, MlOptions options, CancellationToken cancellation)
    {
        options.Validate();
        SymbolBox box = SymbolBox.Of(problem);
        int[]? start = CheckedStart(problem, options, box);
        var context = new SolveContext(problem, options, new SearchControl(options, cancellation));
        SearchControl control = context.Control;

        using ISearchEngine engine = Engines.Create(context);
        (Incumbent best, double open) = Search(context, engine, box, start);
        if (best.IsCertain && TreeEngine.Splits(options))
        {
            // Among points that are all certain the first found wins, so only one thread's order gives a repeatable x.
            using var alone = new TreeEngine(context with { Options = options with { Threads = 1 } });
            Incumbent repeatable = Search(context, alone, box, start).Best;
            best = repeatable.IsCertain ? repeatable : best;
        }
        if (best.Symbols.Length == 0 && !double.IsPositiveInfinity(open))
            best.Offer(box.Clamp(MatchedFilter(problem)));

        double bound = Math.Max(0, Math.Min(open, best.TieFloor));
        MlStatus status = Judge(best, bound, context);
        double[] llr = options.Soft && best.Symbols.Length > 0 ? new SoftOutput(context, engine, box, best).Find() : [];
        if (options.Soft && control.StopReason is MlStatus unfinished)
            status = unfinished;
        var statistics = new MlStatistics
        {
            Nodes = control.Nodes,
            Cuts = control.Cuts,
            Tangents = control.Tangents,
            Elapsed = control.Elapsed,
        };
        return new MlResult(status, best.Symbols, problem.Channel.IsComplex, best.Value, bound, llr, statistics);
    }

    private static (Incumbent Best, double Open) Search(SolveContext context, ISearchEngine engine, SymbolBox box, int[]? start)
    {
        var incumbent = new Incumbent(context.Problem, context.Options);
        if (start is not null)
            incumbent.Offer(start);
        return (incumbent, engine.Search(box, incumbent));
    }

    private static MlStatus Judge(Incumbent best, double bound, SolveContext context)
    {
        bool found = best.Symbols.Length > 0;
        if (found && Incumbent.IsWithin(Incumbent.Tolerance, best.Value, bound))
            return MlStatus.Optimal;
        if (!found && double.IsPositiveInfinity(bound))
            return MlStatus.Infeasible;
        if (found && Incumbent.IsWithin(context.Options.RelativeGap, best.Value, bound))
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
        Require.OnePer(start.Length, "The starting point", problem.Channel.Columns, "real columns");
        problem.Modulation.RequireSymbols(start, "The starting point");
        if (start.AsSpan().CommonPrefixLength(box.Clamp(start)) is int j && j < start.Length)
            throw Require.Fault($"The starting point holds {start[j]} at {Require.Entry(j)}, which is fixed to {box.Lower[j]}.");
        return start;
    }

    // sgn(Hᵀr): something sensible to return, in one pass over H, when a limit struck before the first point was found.
    private static int[] MatchedFilter(DetectionProblem problem)
    {
        var sums = new double[problem.Channel.Columns];
        for (int i = 0; i < problem.Channel.Rows; i++)
        {
            ReadOnlySpan<double> row = problem.Channel.Row(i);
            double side = problem.Bins[i] - problem.Quantizer.Thresholds.Length / 2.0;
            for (int j = 0; j < sums.Length; j++)
                sums[j] += side * row[j];
        }
        return Array.ConvertAll(sums, Modulation.Qpsk.Slice);
    }
}
