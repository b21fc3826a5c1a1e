using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Streams;

namespace Gobmd.Files.Writing;

/// <summary>A file of records that all have the same fields, in the format that its extension names.</summary>
public sealed class RecordFile
{
    private static readonly string[] Extensions = [".mat", ".npz", ".csv", ".jsonl", ".json"];

    private readonly string extension;

    /// <summary>Fails at once if the file could not be written.</summary>
    public RecordFile(string path)
    {
        Name = path;
        extension = Path.GetExtension(path).ToLowerInvariant();
        if (!Extensions.Contains(extension))
            throw new BadInputException($"`out` {path}: The name must end in one of {string.Join(", ", Extensions)}.");
        AtomicFile.RequireWritable(path);
    }

    /// <summary>The path.</summary>
    public string Name { get; }

    /// <summary>Whether the records become rows or slices, whose position says which problem they belong to.</summary>
    public bool IsTable => extension is not (".jsonl" or ".json");

    /// <summary>Writes atomically, in bounded memory. If the sequence throws, the file is left as it was.</summary>
    /// <param name="records">At least one.</param>
    /// <param name="problemCount">
    /// For records of problems, how many there will be. A size that the format cannot hold is then refused at once, and array
    /// formats get the key batchFirst, so that no shape is ambiguous when read back.
    /// </param>
    public void Write(IEnumerable<Field[]> records, long? problemCount = null)
    {
        ArgumentNullException.ThrowIfNull(records);
        if (!IsTable)
        {
            AtomicFile.WriteText(Name, text => WriteJson(text, records, asArray: extension == ".json"));
            return;
        }
        using var scratch = new Scratch();
        List<Column> columns = [];
        foreach (Field[] record in records)
        {
            Add(record, columns, scratch);
            if (extension == ".mat")
                columns.ForEach(column => MatWriter.RequireRoom(column, problemCount ?? column.Count));
        }
        if (columns.Count == 0)
            throw NoRecords();
        if (problemCount is not null && extension != ".csv")
        {
            columns.Add(new Column(Keys.BatchFirst, scratch.Create(0)));
            columns[^1].Add(Field.Of(Keys.BatchFirst, Values.Scalar(extension == ".npz" ? 1 : 0)));
        }
        if (extension == ".csv")
            AtomicFile.WriteText(Name, text => CsvWriter.Write(text, columns));
        else if (extension == ".mat")
            AtomicFile.Write(Name, stream => MatWriter.Write(stream, columns));
        else
            AtomicFile.Write(Name, stream => NpzWriter.Write(stream, columns));
    }

    private static void Add(Field[] record, List<Column> columns, Scratch scratch)
    {
        long count = columns is [Column first, ..] ? first.Count : 0;
        foreach (Field field in record.Skip(columns.Count).Where(field => count == 0 || field.IsOptional))
        {
            columns.Add(new Column(field.Name, scratch.Create()) { IsOptional = field.IsOptional });
            columns[^1].PadTo(count);
        }
        IEnumerable<Column> expected = columns.Where((column, place) => place < record.Length || !column.IsOptional);
        if (!record.Select(field => field.Name).SequenceEqual(expected.Select(column => column.Name)))
            throw new BadInputException($"Record {count + 1} has other fields than the first.");
        for (int i = 0; i < record.Length; i++)
            columns[i].Add(record[i]);
        columns.ForEach(column => column.PadTo(count + 1));
    }

    private BadInputException NoRecords() => new($"There are no records, so {Name} was not written.");

    private void WriteJson(TextWriter text, IEnumerable<Field[]> records, bool asArray)
    {
        bool isEmpty = true;
        foreach (Field[] record in records)
        {
            text.Write(asArray ? (isEmpty ? "[\n" : ",\n") : (isEmpty ? "" : "\n"));
            text.Write(JsonLine.Of(record));
            isEmpty = false;
        }
        if (isEmpty)
            throw NoRecords();
        text.Write(asArray ? "\n]\n" : "\n");
    }
}
