using System.CommandLine;
using Gobmd.Milp;

namespace Gobmd.Cli.Commands;

/// <summary>The flags of <c>solve</c> that become <see cref="MlOptions"/>.</summary>
internal sealed class SolverFlags
{
    // In the order of their enums.
    private static readonly string[] NodeOrders = ["depth-first", "best-bound"];
    private static readonly string[] BranchingRules = ["most-fractional", "first-fractional"];

    private readonly Option<string> engine = Choice("--engine", Names.Engines, "The method; tree is the fastest.");
    private readonly Option<int?> threads = new("--threads")
    {
        Description = "Threads across the problems, or within a single one for tree. [default: all cores]",
    };

    private readonly Option<double?> timeLimit = new("--time-limit")
    {
        Description = "Seconds per problem.",
        HelpName = "seconds",
    };

    private readonly Option<long?> nodeLimit = new("--node-limit") { Description = "Search nodes per problem." };
    private readonly Option<double?> gap = new("--gap")
    {
        Description = "Stop when objective - bound <= gap * max(1, objective).",
    };

    private readonly Option<bool> soft = new("--soft") { Description = "Also find the exact max-log LLR of every bit." };
    private readonly Option<double?> llrClip = new("--llr-clip")
    {
        Description = "With --soft: the largest LLR size. Smaller is faster.",
    };

    private readonly Option<string> nodeOrder = Choice("--node-order", NodeOrders, "For lp-tree: the next node.");
    private readonly Option<string> branching = Choice("--branching", BranchingRules, "For lp-tree: the symbol to branch on.");

    public Option[] All => [engine, threads, timeLimit, nodeLimit, gap, soft, llrClip, nodeOrder, branching];

    public MlOptions Read(ParseResult parsed)
    {
        var options = new MlOptions
        {
            Engine = Names.ParseEngine(parsed.GetValue(engine) ?? Names.Engines[0]),
            Threads = parsed.GetValue(threads),
            TimeLimit = parsed.GetValue(timeLimit) switch
            {
                null or > 1e9 => null,
                double seconds and >= 0 => TimeSpan.FromSeconds(seconds),
                double bad => throw new BadInputException($"--time-limit must be zero or more seconds, but is {bad}."),
            },
            NodeLimit = parsed.GetValue(nodeLimit),
            RelativeGap = parsed.GetValue(gap) ?? 0,
            Soft = parsed.GetValue(soft),
            LlrClip = parsed.GetValue(llrClip) ?? double.PositiveInfinity,
            NodeOrder = (NodeOrder)Index(parsed, nodeOrder, NodeOrders),
            BranchingRule = (BranchingRule)Index(parsed, branching, BranchingRules),
        };
        if (parsed.GetValue(llrClip) is not null && !options.Soft)
            throw new BadInputException("--llr-clip needs --soft.");
        if ((parsed.GetValue(nodeOrder) ?? parsed.GetValue(branching)) is not null && options.Engine != MlEngine.LpTree)
            throw new BadInputException("--node-order and --branching need --engine lp-tree.");
        options.Validate();
        return options;
    }

    private static Option<string> Choice(string flag, string[] choices, string description) =>
        new(flag) { Description = $"{description} [default: {choices[0]}]", HelpName = string.Join('|', choices) };

    private static int Index(ParseResult parsed, Option<string> flag, string[] choices)
    {
        string given = parsed.GetValue(flag) ?? choices[0];
        int index = Array.FindIndex(choices, choice => choice.Equals(given, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? index : throw new BadInputException($"{flag} is {string.Join(" or ", choices)}, not '{given}'.");
    }
}
