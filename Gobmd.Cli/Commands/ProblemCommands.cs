using System.CommandLine;

namespace Gobmd.Cli.Commands;

internal static class ProblemCommands
{
    public static Command[] Create(Terminal terminal) =>
        [new SolveCommand(terminal), new InspectCommand(terminal), new GenerateCommand(terminal)];
}
