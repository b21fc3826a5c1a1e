using Gobmd.Milp.Exhaustive;
using Gobmd.Milp.Paper;
using Gobmd.Milp.Plugin;
using Gobmd.Milp.PointTree;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tree;
using Gobmd.Signal;
using Gobmd.Signal.Wideband;

namespace Gobmd.Milp.Solving;

/// <summary>Which engines there are, and what each supports.</summary>
internal static class Engines
{
    public static ISearchEngine Create(SolveContext context)
    {
        RequireSupport(context.Options, context.Problem);
        return context.Options.Engine switch
        {
            MlEngine.Scip => new ScipEngine(context),
            MlEngine.ScipPaper => new ScipPaperEngine(context),
            MlEngine.Incremental => new IncrementalEngine(context),
            MlEngine.LpTree => new LpTreeEngine(context),
            MlEngine.Exhaustive => ExhaustiveEngine.Create(context),
            _ => context.Problem.Alphabet.IsGrid ? new TreeEngine(context) : new PointTreeEngine(context),
        };
    }

    /// <summary>False for the paper's engines, which keep to its model and to an absolute tolerance.</summary>
    public static bool TakesEveryProblem(MlEngine engine) => engine is MlEngine.Scip or MlEngine.Tree or MlEngine.Exhaustive;

    /// <summary>Refuses what the engine lacks, in the options and in the problem if there is one yet.</summary>
    public static void RequireSupport(MlOptions options, DetectionProblem? problem = null)
    {
        MlEngine engine = options.Engine;
        if (options.Constraints.Count > 0 && engine != MlEngine.Scip)
            throw new NotSupportedException($"The engine {engine.Name()} does not support side constraints. Use scip.");
        if (options.Llr == LlrKind.App && engine is not (MlEngine.Tree or MlEngine.Exhaustive))
            throw new NotSupportedException($"The engine {engine.Name()} does not support `llr` app. Use tree or exhaustive.");
        if (!TakesEveryProblem(engine) && (problem?.ExtendedFeature ?? (options.Soft ? "soft output" : null)) is string feature)
        {
            throw new NotSupportedException(
                $"The engine {engine.Name()} does not support {feature}. Use scip, tree or exhaustive.");
        }
        if (problem?.Operator is { Rows: > Channel.MaxRows } or { Columns: > Channel.MaxColumns })
            throw new NotSupportedException(ToneChannel.WhyTooLarge(problem.Operator));
        if (engine == MlEngine.Exhaustive && problem is not null)
            ExhaustiveEngine.RequireSize(problem);
    }
}
