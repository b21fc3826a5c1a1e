using System.CommandLine;
using Gobmd.Signal;

namespace Gobmd.Cli.Commands;

/// <summary><c>--modulation</c>.</summary>
internal static class ModulationFlag
{
    public static Option<string> Create(string description) =>
        new("--modulation") { Description = description, HelpName = "qpsk|16qam|64qam" };

    public static Modulation? Read(ParseResult parsed, Option<string> flag) =>
        parsed.GetValue(flag)?.Replace("-", "", StringComparison.Ordinal).ToUpperInvariant() switch
        {
            null => null,
            "QPSK" => Modulation.Qpsk,
            "16QAM" => Modulation.Qam16,
            "64QAM" => Modulation.Qam64,
            _ => throw new BadInputException($"--modulation is qpsk, 16qam or 64qam, not '{parsed.GetValue(flag)}'."),
        };
}
