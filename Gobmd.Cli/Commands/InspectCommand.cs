using System.CommandLine;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;
using Gobmd.Files.Writing;

namespace Gobmd.Cli.Commands;

/// <summary><c>gobmd inspect</c>. The sums let users check that the file is read as their own program reads it.</summary>
internal sealed class InspectCommand : Command
{
    private const int BlockNumbers = 1 << 14;

    private readonly Argument<string> path = new("file") { Description = "Any file that solve reads; - for standard input." };
    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object per variable." };

    public InspectCommand(Terminal terminal) : base("inspect", "List a file's variables, with their shapes, types and sums.")
    {
        Arguments.Add(path);
        Options.Add(json);
        SetAction(parsed => Run(parsed.GetRequiredValue(path), parsed.GetValue(json), terminal));
    }

    private static int Run(string path, bool json, Terminal terminal)
    {
        using InputFile file = InputFile.Open(path, terminal.OpenInput);
        List<Entry> entries = [];
        long records = 0;
        foreach (Record record in file.Records().TakeWhile(_ => !terminal.Interrupt.IsCancellationRequested))
        {
            if (records++ == 0)
                entries = InputFile.At(record.Place, record.Read).ConvertAll(variable => Measure(variable, file.Name));
        }
        string extent = records > 1 ? $", {records} records; the first holds" : "";
        if (json)
            entries.ForEach(entry => terminal.Output.WriteLine(JsonLine.Of(entry.ToRecord())));
        else
            PrintTable($"{file.Name}: {file.Format.Title()}{extent}", entries, terminal);
        List<Entry> faulty = entries.FindAll(entry => entry.Fault is not null);
        faulty.ForEach(entry => terminal.Error.WriteLine($"gobmd: {entry.Fault}"));
        return faulty.Count > 0 ? ExitStatus.BadInput : ExitStatus.Success;
    }

    private static void PrintTable(string title, List<Entry> entries, Terminal terminal)
    {
        List<string[]> rows = [["name", "shape", "type", "sum"], .. entries.Select(entry => entry.ToCells())];
        int[] widths = [.. rows[0].Select((_, column) => rows.Max(row => row[column].Length))];
        terminal.Output.WriteLine(title);
        foreach (string[] row in rows)
        {
            terminal.Output.WriteLine(
                string.Concat(row.Select((cell, column) => "  " + cell.PadRight(widths[column]))).TrimEnd());
        }
    }

    private static Entry Measure(Variable variable, string place)
    {
        try
        {
            return new Entry(variable, variable.IsNumeric ? InputFile.At(place, () => Sum(variable)) : null, null);
        }
        catch (BadInputException fault)
        {
            return new Entry(variable, null, fault.Message);
        }
    }

    private static Values Sum(Variable variable)
    {
        Limits.RequireCount(variable.Name, variable.Count, Limits.StoredNumbers);
        Parts parts = variable.Open!();
        long count = (long)variable.Count;
        return new Values([], [Sum(parts.Real, count)], parts.Imaginary is null ? null : [Sum(parts.Imaginary, count)]);
    }

    private static double Sum(NumberSource source, long count)
    {
        var block = new double[Math.Min(count, BlockNumbers)];
        double sum = 0;
        for (long start = 0; start < count; start += block.Length)
        {
            Span<double> numbers = block.AsSpan(0, (int)Math.Min(block.Length, count - start));
            source(start, numbers);
            foreach (double number in numbers)
                sum += number;
        }
        return sum;
    }

    private sealed record Entry(Variable Variable, Values? Sum, string? Fault)
    {
        public Field[] ToRecord() =>
        [
            Field.Of("name", Variable.Name),
            Field.Of("shape", Values.Vector(Variable.Shape)),
            Field.Of("type", Variable.TypeText),
            Field.Of("sum", Sum ?? Values.Scalar(double.NaN)),
        ];

        public string[] ToCells() =>
            [NumberText.Excerpt(Variable.Name, 64), Variable.ShapeText, NumberText.Excerpt(Variable.TypeText), Summary()];

        private string Summary() => Sum switch
        {
            { Real: [double real], Imaginary: [double part] } => $"{real:G10}{(part < 0 ? '-' : '+')}{Math.Abs(part):G10}j",
            { Real: [double real] } => $"{real:G10}",
            _ when Fault is not null => "unreadable",
            _ when Variable.Text is string text => $"\"{NumberText.Excerpt(text)}\"",
            _ => Variable.Defect ?? "skipped",
        };
    }
}
