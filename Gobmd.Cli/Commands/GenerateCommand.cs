using System.CommandLine;
using Gobmd.Files.Writing;
using Gobmd.Signal.Generation;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd generate</c>.</summary>
internal sealed class GenerateCommand : Command
{
    private readonly DrawFlags drawing = new(
        "antennas", "users", "modulation", "bits", "dither", "tones", "used-tones", "taps", "fine-antennas", "fine-bits",
        "user-powers");

    private readonly ConstellationFlag constellation = new();
    private readonly Option<string> snrDb = Flag.Of("--snr-db", "D", "SNR in dB. [default: 10]");
    private readonly Option<string> count = Flag.Of("--count", "C", "How many problems. [default: 1]");
    private readonly Option<string> seed = Flag.Of("--seed", "S", "The same seed gives the same problems. [default: 1]");
    private readonly Option<string> output =
        Flag.Of("--out", "FILE", "A .mat, .npz, .csv, .jsonl or .json file. [default: JSON Lines on standard output]");

    public GenerateCommand(Terminal terminal)
        : base("generate", "Draw seeded Rayleigh-fading problems, with the symbols that were sent: for QAM, parts +-1, +-3, ...")
    {
        snrDb.Aliases.Add("--snr");
        foreach (Option option in (Option[])[.. drawing.Options, constellation.Option, snrDb, count, seed, output])
            Options.Add(option);
        SetAction(parsed => Run(parsed, terminal));
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        var reading = new InputOptions { StandardInput = terminal.OpenInput, Interrupt = terminal.Interrupt };
        Link link = drawing.Read(parsed, constellation.Read(parsed, reading));
        if (parsed.GetValue(output) is string target and not "-"
            && AtomicFile.IsAmong(target, [parsed.GetValue(constellation.Option)]))
        {
            throw new BadInputException($"--out {target} would overwrite the constellation. Choose another name.");
        }
        int total = parsed.Int(count) ?? 1;
        double snr = parsed.Number(snrDb) ?? 10;
        long seedValue = parsed.Long(seed) ?? 1;
        if (total < 1)
            throw new BadInputException($"--count must be at least 1, but is {total}.");
        IEnumerable<Field[]> records = Enumerable.Range(0, total).Select(trial =>
        {
            terminal.Interrupt.ThrowIfCancellationRequested();
            return ProblemRecord.Of(trial + 1L, link.Draw(snr, seedValue, trial));
        });
        try
        {
            Write(records, total, parsed.GetValue(output), terminal);
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("gobmd: Interrupted; no file was written.");
            return ExitStatus.NotProven;
        }
        if (parsed.GetValue(output) is string path and not "-")
        {
            terminal.Output.WriteLine($"Wrote {total} problem(s) with {link.Antennas} antennas and {link.Users} users "
                + $"(N = {2 * link.Antennas * link.Tones}, K = {2 * link.Users * (link.UsedTones ?? link.Tones)}) to {path}.");
        }
        return ExitStatus.Success;
    }

    private static void Write(IEnumerable<Field[]> records, int count, string? path, Terminal terminal)
    {
        if (path is not (null or "-"))
        {
            new RecordFile(path).Write(records, count);
            return;
        }
        terminal.EndWithOutput?.Invoke();
        foreach (Field[] record in records)
            terminal.Output.WriteLine(JsonLine.Of(record));
    }
}
