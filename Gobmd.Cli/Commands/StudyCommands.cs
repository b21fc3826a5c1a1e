using System.CommandLine;

namespace Gobmd.Cli.Commands;

internal static class StudyCommands
{
    public static Command[] Create(Terminal terminal) =>
    [
        SimulateCommand.Create(terminal), MergeCommand.Create(terminal),
        PlotCommand.Create(terminal), FiguresCommand.Create(terminal),
    ];
}
