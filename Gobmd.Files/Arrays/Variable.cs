namespace Gobmd.Files.Arrays;

/// <summary>Copies consecutive numbers of an array, in the order in which they are stored.</summary>
internal delegate void NumberSource(long start, Span<double> destination);

/// <summary>The two parts of a stored array.</summary>
internal sealed record Parts(NumberSource Real, NumberSource? Imaginary = null);

/// <summary>An array of strings, read one at a time.</summary>
internal sealed record Strings(int Count, Func<IEnumerable<string>> Read);

/// <summary>A named item of a file. Its numbers are read only when they are asked for.</summary>
internal sealed class Variable(string name, int[] shape, string type)
{
    /// <summary>The name of the one array in a format that has no names.</summary>
    public const string Unnamed = "(unnamed)";

    private const int NumbersPerBlock = 1 << 19;

    private readonly Values? loaded;

    public Variable(string name, Values values, string type = "double") : this(name, values.Shape, type)
    {
        loaded = values;
        IsComplex = values.Imaginary is not null;
        Open = () => new Parts(SourceOf(values.Real), values.Imaginary is null ? null : SourceOf(values.Imaginary));
    }

    /// <summary>The whole path: sim.link.H, run1/H, c{2} or s(2).H.</summary>
    public string Name => name;

    /// <summary>The path of the struct or group that holds it; empty at the top of a file.</summary>
    public string Parent { get; set; } = "";

    /// <summary>The name within <see cref="Parent"/>.</summary>
    public string Leaf => Parent.Length == 0 ? name : name[(Parent.Length + 1)..];

    /// <summary>A struct, group or cell array whose members are variables of their own.</summary>
    public bool IsContainer { get; init; }

    /// <summary>An HDF5 attribute, which yields to any other variable that could be meant.</summary>
    public bool IsAttribute { get; set; }

    /// <summary>The axis that runs over the members, if it was gathered from a cell or struct array.</summary>
    public int? StackAxis { get; init; }

    /// <summary>Whether it is the stack of a pattern's matches, whose <see cref="StackAxis"/> is its first or its last.</summary>
    public bool IsMatched { get; init; }

    /// <summary>The user's name for an array that was put together from several: RE,IM or a pattern.</summary>
    public string? Alias { get; set; }

    /// <summary>Those of a JSON object, which is entered only for RE,IM or a pattern.</summary>
    public List<Variable>? Members { get; init; }

    public int[] Shape => shape;

    /// <summary>The type, in the words of the program that wrote the file.</summary>
    public string Type => type;

    public bool IsComplex { get; init; }

    public bool IsColumnMajor { get; init; }

    /// <summary>Null for what is not an array of numbers.</summary>
    public Func<Parts>? Open { get; init; }

    /// <summary>Why something that looks like numbers is not an array of them.</summary>
    public string? Defect { get; init; }

    /// <summary>Why something that may be a label is not read.</summary>
    public string? WhyUnread { get; set; }

    /// <summary>Finds the other files that hold it; null if it all lies in the user's file.</summary>
    public Func<IEnumerable<OtherFile>>? Origin { get; set; }

    /// <summary>How it was read, if another reading is possible and only the number of its rows would show it.</summary>
    public string? Caveat { get; init; }

    /// <summary>The header of a matrix in text; null if it has none.</summary>
    public IReadOnlyList<string>? ColumnNames { get; init; }

    /// <summary>The content of a single string.</summary>
    public string? Text { get; init; }

    public Strings? Strings { get; init; }

    public bool IsNumeric => Open is not null;

    public bool IsReal => IsNumeric && !IsComplex;

    public double Count => Limits.Count(shape);

    public string ShapeText => shape.Length == 0 ? "scalar" : string.Join("x", shape);

    public string TypeText => (IsComplex ? $"complex {type}" : type) + (IsAttribute ? " attribute" : "");

    public static NumberSource SourceOf(double[] numbers) =>
        (start, destination) => numbers.AsSpan((int)start, destination.Length).CopyTo(destination);

    public override string ToString() => $"{name} ({ShapeText} {TypeText})";

    public Values Read()
    {
        if (loaded is not null)
            return loaded;
        Limits.RequireCount(name, Count, Limits.LoadedNumbers);
        Parts parts = Open!();
        return Arrange(shape, All(parts.Real), parts.Imaginary is null ? null : All(parts.Imaginary));

        double[] All(NumberSource source)
        {
            var numbers = new double[(int)Count];
            source(0, numbers);
            return numbers;
        }
    }

    /// <summary>Why it may not be shown as a label; null if it may.</summary>
    public string? Objection() => Origin is null ? null : OtherFile.Objection(name, Origin());

    /// <summary>Its numbers in either order. One that is not the stored order is held in memory.</summary>
    public Parts OpenInOrder(bool isColumnMajor) => isColumnMajor == IsColumnMajor || Count == 1
        ? Open!()
        : new Variable(name, isColumnMajor ? Read().Transposed() : Read()).Open!();

    /// <summary>The sub-arrays along an axis, read a block at a time so that a stack of any length fits in memory.</summary>
    public IEnumerable<Values> Slices(int axis)
    {
        int[] before = shape[..axis], after = shape[(axis + 1)..], rest = [.. before, .. after];
        Limits.RequireCount(name, Count, Limits.StoredNumbers);
        Limits.RequireCount($"Each slice of {name}", Limits.Count(rest), Limits.LoadedNumbers);
        // In storage order the array is outer x count x inner.
        int outer = (int)Limits.Count(IsColumnMajor ? after : before), inner = (int)Limits.Count(IsColumnMajor ? before : after);
        int count = shape[axis], perBlock = Math.Min(count, Math.Max(1, NumbersPerBlock / Math.Max(1, outer * inner)));
        Parts parts = Open!();
        double[] real = new double[perBlock * outer * inner], imaginary = new double[parts.Imaginary is null ? 0 : real.Length];
        for (long first = 0; first < count; first += perBlock)
        {
            int slices = (int)Math.Min(perBlock, count - first), run = slices * inner;
            for (int i = 0; i < outer; i++)
            {
                parts.Real(((long)i * count + first) * inner, real.AsSpan(i * run, run));
                parts.Imaginary?.Invoke(((long)i * count + first) * inner, imaginary.AsSpan(i * run, run));
            }
            for (int slice = 0, offset = 0; slice < slices; slice++, offset += inner)
            {
                yield return Arrange(
                    rest, Gather(real, offset, run), imaginary.Length == 0 ? null : Gather(imaginary, offset, run));
            }
        }

        double[] Gather(double[] block, int offset, int run)
        {
            var slice = new double[outer * inner];
            for (int i = 0; i < outer; i++)
                block.AsSpan(i * run + offset, inner).CopyTo(slice.AsSpan(i * inner));
            return slice;
        }
    }

    private Values Arrange(int[] sizes, double[] real, double[]? imaginary) =>
        IsColumnMajor ? Values.FromColumnMajor(sizes, real, imaginary) : new Values(sizes, real, imaginary);
}
