using System.CommandLine;
using Gobmd.Milp;

namespace Gobmd.Cli.Commands;

/// <summary>The flags of <c>solve</c> and <c>compare</c> that become <see cref="MlOptions"/>.</summary>
internal sealed class SolverFlags(string threadsHelp, double? defaultTimeLimit = null)
{
    // In the order of their enums.
    private static readonly string[] NodeOrders = ["depth-first", "best-bound"];
    private static readonly string[] BranchingRules = ["most-fractional", "first-fractional"];

    private readonly Option<int?> threads = new("--threads") { Description = threadsHelp };
    private readonly Option<double?> timeLimit = new("--time-limit")
    {
        Description = defaultTimeLimit is null ? "Seconds per problem." : $"Seconds per problem. [default: {defaultTimeLimit}]",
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

    public Option[] All => [threads, timeLimit, nodeLimit, gap, soft, llrClip, nodeOrder, branching];

    /// <summary>The options for the first of the engines that will run.</summary>
    public MlOptions Read(ParseResult parsed, MlEngine[] engines)
    {
        var options = new MlOptions
        {
            Engine = engines[0],
            Threads = parsed.GetValue(threads),
            TimeLimit = (parsed.GetValue(timeLimit) ?? defaultTimeLimit) switch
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
        if ((parsed.GetValue(nodeOrder) ?? parsed.GetValue(branching)) is not null && Array.IndexOf(engines, MlEngine.LpTree) < 0)
            throw new BadInputException("--node-order and --branching need the engine lp-tree.");
        options.Validate();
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
