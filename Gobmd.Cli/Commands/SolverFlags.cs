using System.CommandLine;
using Gobmd.Milp;
using Gobmd.Milp.Solving;

namespace Gobmd.Cli.Commands;

/// <summary>The flags of <c>solve</c> and <c>compare</c> that become <see cref="MlOptions"/>.</summary>
internal sealed class SolverFlags(string threadsHelp, double? defaultTimeLimit = null)
{
    // In the order of their enums.
    private static readonly string[] NodeOrders = ["depth-first", "best-bound"];
    private static readonly string[] BranchingRules = ["most-fractional", "first-fractional"];

    private readonly Option<string> threads = Flag.Of("--threads", "N", threadsHelp);
    private readonly Option<string> timeLimit = Flag.Of(
        "--time-limit", "SECONDS", defaultTimeLimit is null ? "Per problem." : $"Per problem. [default: {defaultTimeLimit}]");

    private readonly Option<string> nodeLimit = Flag.Of("--node-limit", "NODES", "Search nodes per problem.");
    private readonly Option<string> gap = Flag.Of("--gap", "G", "Stop when objective - bound <= G * max(1, objective).");
    private readonly Option<bool> soft = new("--soft") { Description = "Also find the exact max-log LLR of every bit." };
    private readonly Option<string> llrClip = Flag.Of("--llr-clip", "C", "With --soft: the largest LLR size. Smaller is faster.");
    private readonly Option<string> nodeOrder = Choice("--node-order", NodeOrders, "For lp-tree: the next node.");
    private readonly Option<string> branching = Choice("--branching", BranchingRules, "For lp-tree: the symbol to branch on.");

    public Option[] All => [threads, timeLimit, nodeLimit, gap, soft, llrClip, nodeOrder, branching];

    /// <summary>The options for the first of the engines that will run.</summary>
    public MlOptions Read(ParseResult parsed, MlEngine[] engines)
    {
        var options = new MlOptions
        {
            Engine = engines[0],
            Threads = parsed.Int(threads),
            TimeLimit = (parsed.Number(timeLimit) ?? defaultTimeLimit) switch
            {
                null or > 1e9 => null,
                double seconds and >= 0 => TimeSpan.FromSeconds(seconds),
                double bad => throw new BadInputException($"--time-limit must be zero or more seconds, but is {bad}."),
            },
            NodeLimit = parsed.Long(nodeLimit),
            RelativeGap = parsed.Number(gap) ?? 0,
            Soft = parsed.GetValue(soft),
            LlrClip = parsed.Number(llrClip) ?? double.PositiveInfinity,
            NodeOrder = (NodeOrder)Index(parsed, nodeOrder, NodeOrders),
            BranchingRule = (BranchingRule)Index(parsed, branching, BranchingRules),
        };
        if (parsed.Number(llrClip) is not null && !options.Soft)
            throw new BadInputException("--llr-clip needs --soft.");
        if ((parsed.GetValue(nodeOrder) ?? parsed.GetValue(branching)) is not null && Array.IndexOf(engines, MlEngine.LpTree) < 0)
            throw new BadInputException("--node-order and --branching need the engine lp-tree.");
        options.Validate();
        foreach (MlEngine engine in engines)
            Engines.RequireSupport(options with { Engine = engine });
        return options;
    }

    public static Option<string> Choice(string flag, string[] choices, string description) =>
        new(flag) { Description = $"{description} [default: {choices[0]}]", HelpName = string.Join('|', choices) };

    private static int Index(ParseResult parsed, Option<string> flag, string[] choices)
    {
        string given = parsed.GetValue(flag) ?? choices[0];
        int index = Array.FindIndex(choices, choice => choice.Equals(given, StringComparison.OrdinalIgnoreCase));
        return index >= 0 ? index : throw new BadInputException($"{flag} is {string.Join(" or ", choices)}, not '{given}'.");
    }
}
