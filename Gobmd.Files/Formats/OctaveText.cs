using System.Globalization;
using System.Text;
using Gobmd.Files.Arrays;

namespace Gobmd.Files.Formats;

/// <summary>
/// What Octave's <c>save</c> writes by default: "# key: value" lines, and then the numbers, for each variable.
/// </summary>
internal sealed class OctaveText
{
    private readonly TextReader reader;
    private readonly Stream store;
    private string? line;
    private long lineNumber;

    private OctaveText(TextReader reader, Stream store) => (this.reader, this.store) = (reader, store);

    public static bool Recognises(string head) =>
        head.StartsWith("# Created by Octave", StringComparison.Ordinal)
        || (head.Contains("# name: ", StringComparison.Ordinal) && head.Contains("\n# type: ", StringComparison.Ordinal));

    /// <param name="utf8">The text.</param>
    /// <param name="store">Takes the numbers, so that a long stack need not fit in memory.</param>
    public static List<Variable> Read(Stream utf8, Stream store)
    {
        // Octave counts a string's length in bytes, and Latin-1 makes each byte one character.
        using var text = new StreamReader(
            utf8, Encoding.Latin1, detectEncodingFromByteOrderMarks: false, 1 << 16, leaveOpen: true);
        var parser = new OctaveText(text, store);
        List<Variable> variables = [];
        do
        {
            parser.Advance();
        }
        while (parser.line is not null && !parser.AtName);

        // Members of cells and structs look like variables. Counting those still owed needs no recursion, however deep they lie.
        for (double owed = 0; parser.line is not null;)
        {
            Limits.RequireVariables(variables.Count);
            Item item = parser.ReadItem(keepNumbers: owed == 0);
            if (owed == 0)
                variables.Add(parser.ToVariable(item));
            owed = Math.Max(0, owed - 1) + item.Members;
        }
        return variables;
    }

    private bool AtName => KeyOf(line) == "name";

    private static string? KeyOf(string? text) =>
        text is ['#' or '%', ..] && text.IndexOf(':') is > 0 and int colon ? text[1..colon].Trim() : null;

    private static string FromLatin1(string bytes) => Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(bytes));

    private void Advance() => (line, lineNumber) = (reader.ReadLine(), lineNumber + 1);

    private Item ReadItem(bool keepNumbers)
    {
        var item = new Item(FromLatin1(line![(line!.IndexOf(':') + 1)..].Trim()), store.Length);
        for (Advance(); line is not null && !AtName; Advance())
        {
            if (KeyOf(line) is string key)
                ReadKeyword(item, key, line[(line.IndexOf(':') + 1)..].Trim());
            else if (keepNumbers && item.IsNumeric && line is not ['#' or '%', ..])
                item.Stored += StoreNumbers(item.Name);
        }
        return item;
    }

    private void ReadKeyword(Item item, string key, string value)
    {
        switch (key)
        {
            case "type":
                item.Type = value.StartsWith("global ", StringComparison.Ordinal) ? value["global ".Length..] : value;
                break;
            case "rows" or "columns" when item.Shape.Length < 2:
                item.Shape = [.. item.Shape, Size(value)];
                break;
            case "ndims":
                Advance();
                string[] sizes = (line ?? "").Split((char[]?)null, Limits.Axes + 1, StringSplitOptions.RemoveEmptyEntries);
                (item.Shape, item.IsColumnMajor) = (Array.ConvertAll(sizes, Size), true);
                if (sizes.Length != Size(value) || sizes.Length > Limits.Axes)
                {
                    throw new BadInputException(
                        $"Line {lineNumber} must give the {value} sizes of {item.Name}, at most {Limits.Axes}.");
                }

                if (item.IsString)
                    ReadString(Limits.Count(item.Shape));
                break;
            case "length" when item.IsString:
                item.Strings.Add(ReadString(Size(value)));
                break;
            case "length" or "nnz":
                item.Length = Size(value);
                break;
        }
    }

    /// <summary>A string may hold line breaks, and lines that look like keywords.</summary>
    private string ReadString(double length)
    {
        Advance();
        string first = line ?? "";
        for (length -= first.Length; length > 0 && line is not null; length -= 1 + (line?.Length ?? 0))
            Advance();
        return FromLatin1(first);
    }

    private int Size(string text) => int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int size)
        ? size
        : throw new BadInputException($"Line {lineNumber} gives '{NumberText.Excerpt(text)}' where a size is expected.");

    /// <summary>A complex number is (re,im), so its parts are just two numbers in a row.</summary>
    private int StoreNumbers(string name)
    {
        int count = 0;
        Span<byte> bytes = stackalloc byte[sizeof(double)];
        foreach (Range range in line.AsSpan().SplitAny(" \t(,)"))
        {
            ReadOnlySpan<char> token = line.AsSpan(range);
            if (token.IsEmpty)
                continue;
            if (!NumberText.TryParse(token, out double value, out double? imaginary) || imaginary is not null)
            {
                throw new BadInputException(
                    $"Line {lineNumber}: {name} holds '{NumberText.Excerpt(token)}', which is not a number.");
            }

            BitConverter.TryWriteBytes(bytes, value);
            store.Write(bytes);
            count++;
        }
        return count;
    }

    private Variable ToVariable(Item item)
    {
        if (item.Strings is [string only])
            return new Variable(item.Name, [1, only.Length], "string") { Text = only };
        if (item.Strings is [string first, ..])
            return new Variable(item.Name, [item.Strings.Count, first.Length], "string");
        if (!item.IsNumeric)
            return new Variable(item.Name, item.Shape, item.Type);
        bool isComplex = item.Is("complex"), isSparse = item.Is("sparse");
        bool isDiagonal = item.Is("diagonal") && item.Shape.Length == 2;
        int width = (isComplex ? 2 : 1) + (isSparse ? 2 : 0);
        double entries =
            item.Is("range") ? 3 : isSparse ? item.Length : isDiagonal ? item.Shape.Min() : Limits.Count(item.Shape);
        if (item.Stored < entries * width || (item.Stored > entries * width && !item.Is("range")))
        {
            throw new BadInputException($"The file {(item.Stored < entries * width ? "ends early or " : "")}is damaged: "
                + $"{item.Name} claims {entries * width:N0} numbers and has {item.Stored:N0}, up to line {lineNumber - 1}.");
        }
        if (item.Is("range"))
            return Range(item);
        return new Variable(item.Name, item.Shape, item.Type.Replace("complex ", "", StringComparison.Ordinal))
        {
            IsComplex = isComplex,
            IsColumnMajor = item.IsColumnMajor || isSparse || isDiagonal,
            Open = isSparse || isDiagonal ? Fill : () => StoredType.NativeDouble.Interleaved(store, item.Start, isComplex),
        };

        Parts Fill()
        {
            var dense = new Sparse(item.Name, item.Shape, isComplex, item.Stored * sizeof(double));
            NumberSource rows = Column(0), columns = Column(1);
            var values = new Parts(Column(isSparse ? 2 : 0), Column(width - 1));
            for (long i = 0; i < entries; i++)
                dense.Add(isSparse ? Sparse.At(rows, i) - 1 : i, isSparse ? Sparse.At(columns, i) - 1 : i, values, i);
            return dense.Parts;
        }

        NumberSource Column(int index) =>
            StoredType.NativeDouble.In(store, item.Start + index * sizeof(double), width * sizeof(double));
    }

    private Variable Range(Item item)
    {
        var terms = new double[3];
        StoredType.NativeDouble.In(store, item.Start, sizeof(double))(0, terms);
        store.Position = store.Length;
        (double first, double limit, double step) = (terms[0], terms[1], terms[2]);
        // With a step of zero, Octave writes the count in place of the limit.
        int count = (int)Math.Max(0, step == 0 ? limit : Math.Floor((limit - first) / step * (1 + 1e-15)) + 1);
        return new Variable(item.Name, [1, count], "range") { Open = Open };

        Parts Open()
        {
            Limits.RequireExpansion(item.Name, (double)count * sizeof(double), terms.Length * sizeof(double));
            return new Parts(Variable.SourceOf([.. Enumerable.Range(0, count).Select(i => first + i * step)]));
        }
    }

    private sealed class Item(string name, long start)
    {
        public string Name => name;

        /// <summary>Where its numbers begin in the store.</summary>
        public long Start => start;

        public string Type { get; set; } = "unknown";

        public int[] Shape { get; set; } = [];

        public bool IsColumnMajor { get; set; }

        /// <summary>The fields of a struct, or the entries of a sparse matrix.</summary>
        public int Length { get; set; }

        public long Stored { get; set; }

        public List<string> Strings { get; } = [];

        public bool IsString => Is("string");

        public bool IsNumeric =>
            (Is("matrix") || Is("scalar") || Is("range") || Type == "bool") && !Is("struct") && !Is("permutation");

        public double Members => Type == "cell" ? Limits.Count(Shape) : Type == "lazy_index" ? 1 : IsNumeric ? 0 : Length;

        public bool Is(string word) => Type.Contains(word, StringComparison.Ordinal);
    }
}
