using Gobmd.Files.Arrays;
using Gobmd.Files.Formats;
using Gobmd.Files.Writing;

namespace Gobmd.Files.Problems;

/// <summary>What a file holds.</summary>
public sealed class FileListing
{
    private FileListing(InputFile file, long records, List<ListedVariable> variables, List<string> otherFiles)
    {
        Name = file.Name;
        Format = file.Format.Title();
        Records = records;
        Variables = variables;
        OtherFiles = otherFiles;
    }

    /// <summary>The path, or "standard input".</summary>
    public string Name { get; }

    /// <summary>The format that the content showed, in words.</summary>
    public string Format { get; }

    /// <summary>The number of JSON objects or table rows; 1 for any other file.</summary>
    public long Records { get; }

    /// <summary>Those of the first record.</summary>
    public IReadOnlyList<ListedVariable> Variables { get; }

    /// <summary>The full paths of the files that it names and that were read, safe to show on a terminal.</summary>
    public IReadOnlyList<string> OtherFiles { get; }

    /// <summary>Reads the whole file. A variable that cannot be read has a fault, and does not hide the others.</summary>
    /// <exception cref="BadInputException">The file as a whole cannot be read.</exception>
    public static FileListing Of(string path, InputOptions? options = null)
    {
        options ??= InputOptions.Default;
        List<string> otherFiles = [];
        using InputFile file = Inputs.Open(path, options, otherFiles);
        List<ListedVariable> variables = [];
        long records = 0;
        foreach (Record record in file.Records().TakeWhile(_ => !options.Interrupt.IsCancellationRequested))
        {
            if (records++ == 0)
                variables = Faults.At(record.Place, record.Read).ConvertAll(each => new ListedVariable(each, file.Name));
        }
        foreach (string caveat in variables.Select(variable => variable.Caveat).OfType<string>())
            options.Warn?.Invoke($"{file.Name}: {caveat}");
        return new(file, records, variables, otherFiles);
    }
}

/// <summary>One variable of a file. Its sum lets users check that the file is read as their own program reads it.</summary>
public sealed class ListedVariable
{
    private const int BlockNumbers = 1 << 14;

    private readonly Variable variable;
    private readonly Values? sum;
    private readonly OtherFile[] files = [];
    private readonly string? withheld;

    internal ListedVariable(Variable variable, string place)
    {
        this.variable = variable;
        try
        {
            files = Faults.At<OtherFile[]>(place, () => [.. variable.Origin?.Invoke() ?? []]);
            withheld = MayBeLabel(variable) ? OtherFile.Objection(Name, files) : null;
            sum = variable.IsNumeric && withheld is null ? Faults.At(place, Sum) : null;
        }
        catch (BadInputException fault)
        {
            Fault = fault.Message;
        }
    }

    /// <summary>Its whole path, as <see cref="InputOptions.Names"/> takes it.</summary>
    public string Name => variable.Name;

    /// <summary>Why its numbers could not be read; null if they could.</summary>
    public string? Fault { get; }

    internal string? Caveat => withheld ?? variable.Caveat;

    /// <summary>
    /// Its name, shape, type and sum, and where they apply, the other files that hold it and a note on why it is not read.
    /// What is not numeric or not read sums to NaN.
    /// </summary>
    public Field[] ToRecord() =>
    [
        Field.Of("name", Name),
        Field.Of("shape", variable.Shape),
        Field.Of("type", variable.TypeText),
        Field.Of("sum", sum ?? Values.Scalar(double.NaN)),
        .. Optional("files", files.Length == 0 ? null : string.Join<OtherFile>('\n', files)),
        .. Optional("note", (withheld ?? variable.WhyUnread)?.Replace("`", "", StringComparison.Ordinal)),
    ];

    /// <summary>The first four for people: short, and safe to show on a terminal.</summary>
    public string[] ToCells() =>
        [UserText.Excerpt(Name, 64), variable.ShapeText, UserText.Excerpt(variable.TypeText), Summary() + Source()];

    private static Field[] Optional(string name, string? text) => text is null ? [] : [Field.Of(name, text)];

    /// <summary>Text, and numbers that could be taken for the ids. The other keys are read wherever they lie.</summary>
    private static bool MayBeLabel(Variable variable) => !variable.IsNumeric
        || (Keys.Match(variable.Leaf) is string key ? key == Keys.Id : variable.Shape.Count(size => size > 1) < 2);

    private string Source() => files switch
    {
        [] => "",
        [OtherFile only] => $" (in {only})",
        _ => $" (in {files.Length} other files)",
    };

    private string Summary() => sum switch
    {
        { Real: [double real], Imaginary: [double part] } =>
            FormattableString.Invariant($"{real:G10}{(part < 0 ? '-' : '+')}{Math.Abs(part):G10}j"),
        { Real: [double real] } => FormattableString.Invariant($"{real:G10}"),
        _ when Fault is not null => "unreadable",
        _ when withheld is not null => "not shown",
        _ when variable.WhyUnread is string reason && !variable.IsContainer => $"skipped: {reason}",
        _ when variable.Text is string text => $"\"{UserText.Excerpt(text)}\"",
        _ when variable.Strings is Strings strings => $"{strings.Count} strings",
        _ => variable.Defect ?? (variable.IsContainer ? "" : "skipped"),
    };

    private Values Sum()
    {
        Limits.RequireCount(Name, variable.Count, Limits.StoredNumbers);
        Parts parts = variable.Open!();
        return new Values([], [Sum(parts.Real)], parts.Imaginary is null ? null : [Sum(parts.Imaginary)]);
    }

    private double Sum(NumberSource source)
    {
        long count = (long)variable.Count;
        var block = new double[Math.Min(count, BlockNumbers)];
        double total = 0;
        for (long start = 0; start < count; start += block.Length)
        {
            Span<double> numbers = block.AsSpan(0, (int)Math.Min(block.Length, count - start));
            source(start, numbers);
            foreach (double number in numbers)
                total += number;
        }
        return total;
    }
}
