using System.CommandLine;
using Gobmd.Cli.Plots;
using Gobmd.Files.Studies;
using Gobmd.Signal.Simulation;

namespace Gobmd.Cli.Commands;

internal sealed class PlotCommand
{
    private readonly Option<string> output =
        new("--out") { Description = "The picture: .svg or .png.", HelpName = "FILE", Required = true };
    private readonly Option<string> rate = Flag.Of(
        "--rate", string.Join('|', RateKind.All.Select(kind => kind.Key)), "The error rate to draw. [default: ber]");
    private readonly Option<string> title = Flag.Of("--title", "TEXT", "A title above the plot.");
    private readonly Option<string[]> labels = new("--label")
    {
        Description = "A file's name in the legend; one for each file. [default: the settings that differ]",
        HelpName = "TEXT",
    };

    private readonly Argument<string[]> files = new("FILE")
    {
        Description = "Result files of simulate or merge.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static Command Create(Terminal terminal)
    {
        var plot = new PlotCommand();
        var command = new Command("plot", "Draw error rates against SNR.")
        {
            plot.files, plot.output, plot.rate, plot.title, plot.labels,
        };
        command.SetAction(parsed => plot.Run(parsed, terminal));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        string[] paths = parsed.GetRequiredValue(files), names = parsed.GetValue(labels) ?? [];
        if (names.Length > 0 && names.Length != paths.Length)
            throw new BadInputException($"Give one --label for each file: there are {names.Length} for {paths.Length}.");
        RateKind kind = RateKind.Named(parsed.GetValue(rate) ?? "ber");
        StudyResult[] results = Array.ConvertAll(paths, StudyFile.Read);
        foreach ((string path, StudyResult result) in paths.Zip(results))
        {
            if (!result.Settings.Rates.Contains(kind))
                throw new BadInputException($"{path} has no {kind}: its study ran without --code.");
            if (result.Shard != Shard.Whole)
                terminal.Error.WriteLine($"gobmd: {path} holds only shard {result.Shard}; see gobmd merge.");
            if (!result.IsComplete)
                terminal.Error.WriteLine($"gobmd: {path} is unfinished; the plot shows the trials so far.");
            foreach (string warning in result.Warnings)
                terminal.Error.WriteLine($"gobmd: {path}: {warning}");
        }
        CurvePlot picture =
            ErrorRatePlot.Of(results, names.Length > 0 ? names : null, kind) with { Title = parsed.GetValue(title) ?? "" };
        string target = parsed.GetRequiredValue(output);
        picture.Save(target);
        string texts = picture.Title + string.Concat(picture.Curves.Select(curve => curve.Name));
        if (target.EndsWith(".png", StringComparison.OrdinalIgnoreCase) && Lettering.Missing(texts) is [_, ..] missing)
        {
            terminal.Error.WriteLine(
                $"gobmd: The built-in font lacks {string.Concat(missing.Distinct())}, so the PNG cannot show them. An SVG can.");
        }
        return ExitStatus.Success;
    }
}
