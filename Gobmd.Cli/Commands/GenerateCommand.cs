using System.CommandLine;
using Gobmd.Files.Arrays;
using Gobmd.Files.Writing;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd generate</c>.</summary>
internal sealed class GenerateCommand : Command
{
    private readonly Option<string> antennas = Flag.Of("--antennas", "A", "Receive antennas; N = 2A.");
    private readonly Option<string> users = Flag.Of("--users", "U", "Users; K = 2U.");
    private readonly Option<string> snrDb = Flag.Of("--snr-db", "D", "SNR in dB. [default: 10]");
    private readonly Option<string> count = Flag.Of("--count", "C", "How many problems. [default: 1]");
    private readonly Option<string> seed = Flag.Of("--seed", "S", "The same seed gives the same problems. [default: 1]");
    private readonly Option<string> modulation = ModulationFlag.Create("The constellation. [default: qpsk]");
    private readonly Option<string> bits = Flag.Of("--bits", "1..8", "Bits of the uniform converter. [default: 1]");
    private readonly Option<string> dither = Flag.Of("--dither", "D", "Known Gaussian dither, D times the signal's RMS.");
    private readonly Option<string> output =
        Flag.Of("--out", "FILE", "A .mat, .npz, .csv, .jsonl or .json file. [default: JSON Lines on standard output]");

    public GenerateCommand(Terminal terminal)
        : base("generate", "Draw seeded Rayleigh-fading problems, with the symbols that were sent.")
    {
        snrDb.Aliases.Add("--snr");
        foreach (Option option in (Option[])[antennas, users, snrDb, count, seed, modulation, bits, dither, output])
            Options.Add(option);
        SetAction(parsed => Run(parsed, terminal));
    }

    private static Field[] ToRecord(long number, Transmission drawn)
    {
        DetectionProblem problem = drawn.Problem;
        List<Field> record = [Field.Of(Keys.Id, Label.Of(number)), Field.Of(Keys.Sigma, problem.Noise.Sigma)];
        if (problem.Modulation != Modulation.Qpsk)
            record.Add(Field.Of(Keys.Levels, problem.Modulation.Levels));
        record.Add(Field.Of(Keys.Channel, ComplexForm(problem.Channel)));
        if (problem.Quantizer.IsSign)
        {
            record.Add(Field.Of(Keys.Received, Values.FromRealForm([.. problem.Bins.Select(bin => 2.0 * bin - 1)])));
        }
        else
        {
            record.Add(Field.Of(Keys.Thresholds, Values.Vector([.. problem.Quantizer.Thresholds])));
            record.Add(Field.Of(Keys.Bins, Values.FromRealForm(Values.Vector(problem.Bins.AsSpan()).Real)));
        }
        if (!problem.Dither.IsEmpty)
            record.Add(Field.Of(Keys.Dither, Values.FromRealForm([.. problem.Dither])));
        return [.. record, Field.Of(Keys.Sent, Values.FromRealForm(Values.Vector(drawn.Sent).Real))];
    }

    /// <summary>The left half of the real form is the real part above the imaginary part.</summary>
    private static Values ComplexForm(Channel channel)
    {
        int columns = channel.Columns / 2;
        var left = new double[channel.Rows * columns];
        for (int i = 0; i < channel.Rows; i++)
            channel.Row(i)[..columns].CopyTo(left.AsSpan(i * columns));
        return Values.FromRealForm(left) with { Shape = [channel.Rows / 2, columns] };
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        if (parsed.Int(antennas) is not int rows || parsed.Int(users) is not int columns)
            throw new BadInputException("Give the size with --antennas and --users.");
        var link = new Link(rows, columns)
        {
            Modulation = ModulationFlag.Read(parsed, modulation) ?? Modulation.Qpsk,
            ConverterBits = parsed.Int(bits) ?? 1,
            Dither = parsed.Number(dither) ?? 0,
        };
        (int total, double snr, long seedValue) = (parsed.Int(count) ?? 1, parsed.Number(snrDb) ?? 10, parsed.Long(seed) ?? 1);
        if (total < 1)
            throw new BadInputException($"--count must be at least 1, but is {total}.");
        IEnumerable<Field[]> records = Enumerable.Range(0, total).Select(trial =>
        {
            terminal.Interrupt.ThrowIfCancellationRequested();
            return ToRecord(trial + 1L, link.Draw(snr, seedValue, trial));
        });
        try
        {
            Write(records, parsed.GetValue(output), terminal);
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("gobmd: Interrupted; no file was written.");
            return ExitStatus.NotProven;
        }
        if (parsed.GetValue(output) is string path and not "-")
        {
            terminal.Output.WriteLine($"Wrote {total} problem(s) with {link.Antennas} antennas and {link.Users} users "
                + $"(N = {2 * link.Antennas}, K = {2 * link.Users}) to {path}.");
        }
        return ExitStatus.Success;
    }

    private static void Write(IEnumerable<Field[]> records, string? path, Terminal terminal)
    {
        if (path is not (null or "-"))
        {
            new RecordFile(path).Write(records, statesBatchAxis: true);
            return;
        }
        terminal.EndWithOutput?.Invoke();
        foreach (Field[] record in records)
            terminal.Output.WriteLine(JsonLine.Of(record));
    }
}
