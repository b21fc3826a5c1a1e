using System.CommandLine;
using Gobmd.Cli.Input;
using Gobmd.Cli.Solving;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;
using Gobmd.Signal;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd solve</c>.</summary>
internal sealed class SolveCommand : Command
{
    public const string Verb = "solve";

    private readonly Argument<string?> file = new("file")
    {
        Description = "Problems as JSON, JSON Lines, MAT, NumPy, Octave text or CSV; - for standard input.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> channel = new("--channel") { Description = "A file that holds H.", HelpName = "file" };
    private readonly Option<string> received = new("--received") { Description = "A file that holds r.", HelpName = "file" };
    private readonly Option<string> modulation = ModulationFlag.Create("The constellation, instead of the file's levels.");
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object per problem." };
    private readonly Option<string> output = new("--out")
    {
        Description = "Write the results to a .mat, .npz, .csv, .jsonl or .json file.",
        HelpName = "file",
    };

    private readonly InputFlags input = new();
    private readonly SolverFlags solver = SolverFlags.ForOneEngine();

    public SolveCommand(Terminal terminal) : base(Verb, "Find the most likely symbols of each problem, and prove it.")
    {
        Arguments.Add(file);
        Option[] reading = [channel, received, .. input.ForNoise, modulation, .. input.ForProblems];
        foreach (Option option in (Option[])[json, output, .. solver.All, .. reading])
            Options.Add(option);
        SetAction(parsed => Run(parsed, terminal));
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        string? path = parsed.GetValue(file);
        Modulation? symbols = ModulationFlag.Read(parsed, modulation);
        InputOptions options = input.Read(parsed, terminal) with
        {
            ChannelPath = parsed.GetValue(channel),
            ReceivedPath = parsed.GetValue(received),
            Levels = symbols?.Levels,
        };
        if (path is ['-', _, ..] && !File.Exists(path))
            throw new BadInputException($"There is no flag {path}. See --help.");
        if (path is null && (options.ChannelPath is null || options.ReceivedPath is null))
            throw new BadInputException("Give a file of problems, or both --channel and --received. See --help.");
        string?[] inputs = [path, options.ChannelPath, options.ReceivedPath];
        if (Array.FindAll(inputs, each => each == "-").Length > 1)
            throw new BadInputException("Only one input can be -, standard input.");
        RecordFile? results = parsed.GetValue(output) is string target ? OpenResults(target, inputs) : null;
        var run = new SolveRun(terminal, solver.Read(parsed), parsed.GetValue(json), results);
        return run.Run(ProblemFile.Scan(path, options));
    }

    private static RecordFile OpenResults(string path, string?[] inputs)
    {
        StringComparison comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        return inputs.Any(input => File.Exists(input) && AtomicFile.Resolve(input).Equals(AtomicFile.Resolve(path), comparison))
            ? throw new BadInputException($"--out {path} would overwrite the input. Choose another name.")
            : new RecordFile(path);
    }
}
