using System.CommandLine;
using Gobmd.Cli.Solving;
using Gobmd.Files.Problems;
using Gobmd.Files.Writing;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd solve</c>.</summary>
internal sealed class SolveCommand : Command
{
    public const string Verb = "solve";

    private readonly ProblemFlags problems = new(
        "Problems as MAT, Octave, NumPy, HDF5, JSON or a table; - for standard input. "
        + "H is antennas x users, for symbols whose parts are +-1, +-3, ... unless --unit-energy is given.");

    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object per problem." };
    private readonly Option<string> output =
        Flag.Of("--out", "FILE", "Write the results to a .mat, .npz, .csv, .jsonl or .json file.");

    private readonly SolverFlags solver = SolverFlags.ForOneEngine();

    public SolveCommand(Terminal terminal) : base(Verb, "Find the most likely symbols of each problem, and prove it.")
    {
        Arguments.Add(problems.File);
        foreach (Option option in (Option[])[json, output, .. solver.All, .. problems.Options])
            Options.Add(option);
        SetAction(parsed => Run(parsed, terminal));
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(problems.File) is ['-', _, ..] word && !File.Exists(word))
            throw new BadInputException($"There is no flag {word}.{Usage.Suggestion(this, word)} See --help.");
        ProblemSource source = problems.Read(parsed, terminal);
        string?[] inputs = [.. problems.Paths(parsed), problems.ConstellationFile(parsed)];
        RecordFile? results = parsed.GetValue(output) is string target ? OpenResults(target, inputs) : null;
        return new SolveRun(terminal, parsed.GetValue(json), results).Run(source, solver.Read(parsed));
    }

    private static RecordFile OpenResults(string path, string?[] inputs) => AtomicFile.IsAmong(path, inputs.Where(File.Exists))
        ? throw new BadInputException($"--out {path} would overwrite the input. Choose another name.")
        : new RecordFile(path);
}
