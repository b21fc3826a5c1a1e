using System.CommandLine;
using Gobmd.Cli.Comparing;
using Gobmd.Milp;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd compare</c>.</summary>
internal sealed class CompareCommand : Command
{
    private readonly ProblemFlags files = new("Problems in any format that solve reads. Without it they are generated.");
    private readonly Option<string> engines = Flag.Of("--engines", "LIST", "Speed-ups are over the first. [default: scip,tree]");
    private readonly ComparedLinkFlags link;
    private readonly Option<string> snr = Flag.Of("--snr", "LIST", "SNRs in dB, such as 0:10:20. [default: 10]");
    private readonly Option<string> count = Flag.Of("--count", "C", "Problems at each SNR. [default: 100]");
    private readonly Option<string> seed = Flag.Of("--seed", "S", "Chooses the problems. [default: 1]");
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object per engine and SNR." };
    private readonly SolverFlags solver = SolverFlags.ForComparing();

    public CompareCommand(Terminal terminal)
        : base("compare", "Time several engines on the same problems, and check that they agree.")
    {
        link = new(files);
        Arguments.Add(files.File);
        foreach (Option option in (Option[])[engines, .. ForGenerating, json, .. solver.All, .. files.Options])
            Options.Add(option);
        SetAction(parsed => Run(parsed, terminal));
    }

    private Option[] ForGenerating => [.. link.Options, snr, count, seed];

    private int Run(ParseResult parsed, Terminal terminal)
    {
        string? path = files.ProblemPath(parsed);
        Option[] unfitting = path is null ? [.. files.Options.Except(link.Borrowed(parsed))] : ForGenerating;
        if (unfitting.FirstOrDefault(flag => parsed.GetResult(flag) is { Implicit: false }) is Option stray)
        {
            throw new BadInputException(
                $"{stray.Name} is for {(path is null ? "problems from a file" : "generated problems, not a file")}.");
        }
        MlEngine[] chosen = [.. Flag.Items(parsed.GetValue(engines) ?? "scip,tree").Select(MlNames.ParseEngine).Distinct()];
        if (chosen.Length == 0)
        {
            throw new BadInputException(
                $"--engines is empty. Choose from {string.Join(", ", Enum.GetValues<MlEngine>().Select(MlNames.Name))}.");
        }

        var comparison = new Comparison(terminal, chosen, solver.Read(parsed, chosen), parsed.GetValue(json));
        return comparison.Run(path is null
            ? Generated(parsed, link.Read(parsed, terminal))
            : [new ProblemSet(path, null, files.Read(parsed, terminal).Read().ToArray())]);
    }

    private ProblemSet[] Generated(ParseResult parsed, Link drawn)
    {
        int problems = parsed.Int(count) ?? 100;
        long chosenSeed = parsed.Long(seed) ?? 1;
        double[] snrs = SettingValues.ParseNumbers("snr", parsed.GetValue(snr) ?? "10");
        if (problems < 1 || snrs.Length == 0)
            throw new BadInputException(problems < 1 ? $"--count must be at least 1, but is {problems}." : "--snr is empty.");
        int rows = 2 * drawn.Antennas * drawn.Tones, columns = 2 * drawn.Users * (drawn.UsedTones ?? drawn.Tones);
        return Array.ConvertAll(snrs, snrDb => new ProblemSet(
            $"N = {rows}, K = {columns}, {snrDb} dB",
            snrDb,
            Enumerable.Range(0, problems).Select(
                trial => new NamedProblem(Label.Of(trial + 1), drawn.Draw(snrDb, chosenSeed, trial).Problem))));
    }
}
