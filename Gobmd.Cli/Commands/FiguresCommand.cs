using System.CommandLine;
using Gobmd.Cli.Figures;
using Gobmd.Files.Studies;

namespace Gobmd.Cli.Commands;

internal sealed class FiguresCommand
{
    private readonly Option<string> preset = Flag.Of("--preset", "quick|full", "Seconds, or about 15 minutes. [default: quick]");
    private readonly Option<string> only = Flag.Of("--only", "LIST", $"Some of {string.Join(", ", FigureSet.Names)}.");
    private readonly Option<string> output =
        Flag.Of("--out", "FOLDER", "For the pictures and their CSV files. [default: figures]");
    private readonly Option<string> format = Flag.Of("--format", "svg|png", "The pictures' format. [default: svg]");
    private readonly Option<string> threads = Flag.Of("--threads", "N", "Threads for the error rates. [default: all cores]");

    public static Command Create(Terminal terminal)
    {
        var figures = new FiguresCommand();
        var command = new Command("figures", "Remake the paper's experiments, and some that go past them.")
        {
            figures.preset, figures.only, figures.output, figures.format, figures.threads,
        };
        command.SetAction(parsed => figures.Run(parsed, terminal));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        bool isFull = Choice(preset, parsed.GetValue(preset) ?? "quick", "quick", "full") == "full";
        string extension = Choice(format, parsed.GetValue(format) ?? "svg", "svg", "png");
        string[] names = parsed.GetValue(only) is string list
            ? [.. Flag.Items(list).DefaultIfEmpty("").Select(name => Choice(only, name, FigureSet.Names)).Distinct()]
            : FigureSet.Names;
        string folder = parsed.GetValue(output) ?? "figures";
        Directory.CreateDirectory(folder);
        AtomicFile.RequireWritable(Path.Combine(folder, $"{names[0]}.{extension}"));

        var figures = new FigureSet(terminal, isFull, parsed.Int(threads));
        try
        {
            foreach (string name in names)
            {
                terminal.Output.WriteLine($"== {name}");
                Figure figure = figures.Make(name);
                string picture = Path.Combine(folder, $"{name}.{extension}"), data = Path.Combine(folder, $"{name}.csv");
                StudyFile.WriteCsv(data, figure.Records);
                figure.Save(picture);
                terminal.Output.WriteLine($"Wrote {picture} and {data}.");
                terminal.Output.WriteLine();
            }
            return ExitStatus.Success;
        }
        catch (OperationCanceledException) when (terminal.Interrupt.IsCancellationRequested)
        {
            terminal.Error.WriteLine("Interrupted. The figures written so far are complete; --only makes the others.");
            return ExitStatus.NotProven;
        }
    }

    private static string Choice(Option flag, string value, params string[] choices) =>
        Array.Find(choices, choice => choice.Equals(value, StringComparison.OrdinalIgnoreCase))
        ?? throw new BadInputException($"{flag.Name} takes {string.Join(", ", choices)}; there is no '{value}'.");
}
