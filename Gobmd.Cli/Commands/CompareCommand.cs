using System.CommandLine;
using Gobmd.Cli.Comparing;
using Gobmd.Cli.Input;
using Gobmd.Files.Arrays;
using Gobmd.Files.Problems;
using Gobmd.Milp;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd compare</c>.</summary>
internal sealed class CompareCommand : Command
{
    private readonly Argument<string?> file = new("file")
    {
        Description = "Problems in any format that solve reads. Without it they are generated.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> engines = Flag.Of("--engines", "LIST", "Speed-ups are over the first (default: scip,tree).");
    private readonly Option<string> antennas = Flag.Of("--antennas", "A", "Receive antennas; N = 2A (default: 18).");
    private readonly Option<string> users = Flag.Of("--users", "U", "Users; K = 2U (default: 4).");
    private readonly Option<string> snr = Flag.Of("--snr", "LIST", "SNRs in dB, such as 0:10:20 (default: 10).");
    private readonly Option<string> count = Flag.Of("--count", "C", "Problems at each SNR (default: 100).");
    private readonly Option<string> seed = Flag.Of("--seed", "S", "Chooses the problems (default: 1).");
    private readonly Option<string> bits = Flag.Of("--bits", "1..8", "Bits of the uniform converter (default: 1).");
    private readonly Option<string> dither = Flag.Of(
        "--dither", "D", "Known Gaussian dither, D times the received signal's RMS.");
    private readonly Option<string> modulation = ModulationFlag.Create("The constellation (default: qpsk, or the file's).");
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object per engine and SNR." };
    private readonly InputFlags input = new();
    private readonly SolverFlags solver = SolverFlags.ForComparing();

    public CompareCommand(Terminal terminal)
        : base("compare", "Time several engines on the same problems, and check that they agree.")
    {
        Arguments.Add(file);
        foreach (Option option in (Option[])[engines, .. ForGenerating, modulation, json, .. solver.All, .. ForReading])
            Options.Add(option);
        SetAction(parsed => Run(parsed, terminal));
    }

    private Option[] ForGenerating => [antennas, users, snr, count, seed, bits, dither];

    private Option[] ForReading => [.. input.ForNoise, .. input.ForProblems];

    private int Run(ParseResult parsed, Terminal terminal)
    {
        string? path = parsed.GetValue(file);
        Option[] unfitting = path is null ? ForReading : ForGenerating;
        if (unfitting.FirstOrDefault(flag => parsed.GetResult(flag) is { Implicit: false }) is Option stray)
        {
            throw new BadInputException(
                $"{stray.Name} is for {(path is null ? "problems from a file" : "generated problems, not a file")}.");
        }
        MlEngine[] chosen = [.. Flag.Items(parsed.GetValue(engines) ?? "scip,tree").Select(Names.ParseEngine).Distinct()];
        if (chosen.Length == 0)
            throw new BadInputException($"--engines is empty. Choose from {string.Join(", ", Names.Engines)}.");

        var comparison = new Comparison(terminal, chosen, solver.Read(parsed, chosen), parsed.GetValue(json));
        Modulation? symbols = ModulationFlag.Read(parsed, modulation);
        if (path is null)
            return comparison.Run(Generated(parsed, symbols ?? Modulation.Qpsk));
        NamedProblem[] loaded = [.. ProblemFile.Read(path, input.Read(parsed, terminal) with { Levels = symbols?.Levels })];
        return comparison.Run([new ProblemSet(path, null, loaded)]);
    }

    private ProblemSet[] Generated(ParseResult parsed, Modulation symbols)
    {
        var link = new Link(parsed.Int(antennas) ?? 18, parsed.Int(users) ?? 4)
        {
            Modulation = symbols,
            ConverterBits = parsed.Int(bits) ?? 1,
            Dither = parsed.Number(dither) ?? 0,
        };
        (int problems, long chosenSeed) = (parsed.Int(count) ?? 100, parsed.Long(seed) ?? 1);
        double[] snrs = SettingValues.ParseNumbers("snr", parsed.GetValue(snr) ?? "10");
        if (problems < 1 || snrs.Length == 0)
            throw new BadInputException(problems < 1 ? $"--count must be at least 1, but is {problems}." : "--snr is empty.");
        return Array.ConvertAll(snrs, snrDb => new ProblemSet(
            $"N = {2 * link.Antennas}, K = {2 * link.Users}, {snrDb} dB",
            snrDb,
            Enumerable.Range(0, problems).Select(
                trial => new NamedProblem(Label.Of(trial + 1), link.Draw(snrDb, chosenSeed, trial).Problem, []))));
    }
}
