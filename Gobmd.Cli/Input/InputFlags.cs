using System.CommandLine;
using Gobmd.Files.Problems;

namespace Gobmd.Cli.Input;

/// <summary>The flags that the readers' messages refer to. Every command that reads problems or channels takes them.</summary>
internal sealed class InputFlags
{
    private readonly Option<string[]> names = new("--var")
    {
        Description = "Take a key from another variable (r=y), or from none (dither=). A bare name stands for H. Repeatable.",
        HelpName = "KEY=NAME",
    };

    private readonly Option<string> batchAxis = new("--batch-axis")
    {
        Description = "The axis of a stack that counts the problems, where the shapes leave doubt.",
        HelpName = "first|last",
    };

    private readonly Option<bool> takeSigns = new("--take-signs")
    {
        Description = "r holds unquantised samples: use their signs.",
    };

    private readonly Option<string> sigma = Flag.Of("--sigma", "S", "Noise standard deviation per real dimension.");
    private readonly Option<string> n0 = Flag.Of("--n0", "V", "Noise variance per complex sample, 2 sigma^2.");
    private readonly Option<string> snrDb = Flag.Of("--snr-db", "D", "Noise as an SNR in dB on each problem's channel.");

    /// <summary>For a command that reads channels alone.</summary>
    public Option[] ForChannels => [names, batchAxis];

    /// <summary>For a command that reads problems.</summary>
    public Option[] ForProblems => [names, batchAxis, takeSigns];

    /// <summary>For a command that lets the user set the noise level of the problems it reads.</summary>
    public Option[] ForNoise => [sigma, n0, snrDb];

    public InputOptions Read(ParseResult parsed, Terminal terminal)
    {
        var options = new InputOptions
        {
            BatchAxis = parsed.GetValue(batchAxis)?.ToUpperInvariant() switch
            {
                null => null,
                "FIRST" => BatchAxis.First,
                "LAST" => BatchAxis.Last,
                _ => throw new BadInputException($"--batch-axis is first or last, not '{parsed.GetValue(batchAxis)}'."),
            },
            StandardInput = terminal.OpenInput,
            Warn = warning => terminal.Error.WriteLine($"gobmd: {warning}"),
            TakeSigns = parsed.GetValue(takeSigns),
            Sigma = parsed.Number(sigma),
            N0 = parsed.Number(n0),
            SnrDb = parsed.Number(snrDb),
        };
        foreach (string pair in parsed.GetValue(names) ?? [])
        {
            string[] sides = pair.Split('=', 2);
            string key = sides.Length == 1 ? Keys.Channel : Keys.Match(sides[0])
                ?? throw new BadInputException(
                    $"--var {pair}: '{sides[0]}' is not one of the keys {string.Join(", ", Keys.All)}.");
            if (!options.Names.TryAdd(key, sides[^1]))
                throw new BadInputException($"--var names {key} twice.");
        }
        ProblemBuilder.CheckNoiseFlags(options);
        return options;
    }
}
