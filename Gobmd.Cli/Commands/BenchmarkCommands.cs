using System.CommandLine;

namespace Gobmd.Cli.Commands;

internal static class BenchmarkCommands
{
    public static Command[] Create(Terminal terminal) => [new CompareCommand(terminal)];
}
