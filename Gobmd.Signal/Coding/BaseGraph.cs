using System.Globalization;
using System.Numerics;

namespace Gobmd.Signal.Coding;

/// <summary>One of the two LDPC base graphs of 3GPP TS 38.212, section 5.3.2.</summary>
internal sealed class BaseGraph
{
    private readonly (int Column, int[] Shifts)[][] rows;

    private BaseGraph(string resource, int messageColumns)
    {
        using var reader = new StreamReader(typeof(BaseGraph).Assembly.GetManifestResourceStream(resource)!);
        rows =
        [
            .. from line in reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
               where line[0] != '#'
               select Array.ConvertAll(line.Split(' '), ParseEntry),
        ];
        MessageColumns = messageColumns;
    }

    /// <summary>For long blocks and high rates.</summary>
    public static BaseGraph One { get; } = new("BaseGraph1.txt", 22);

    /// <summary>For short blocks and low rates.</summary>
    public static BaseGraph Two { get; } = new("BaseGraph2.txt", 10);

    /// <summary>Table 5.3.2-1, rising: a power of two times an odd number below 16, which names the lifting set.</summary>
    public static int[] LiftingSizes { get; } = [.. Enumerable.Range(2, 383).Where(size => OddPart(size) < 16)];

    public int MessageColumns { get; }

    public int Rows => rows.Length;

    /// <summary>The first <paramref name="rowCount"/> rows, with each entry widened to a square of this size.</summary>
    public LiftedGraph Lift(int size, int rowCount)
    {
        int set = OddPart(size) / 2;
        return new(size, MessageColumns, Array.ConvertAll(rows[..rowCount], row => Array.ConvertAll(
            row, entry => new Circulant(entry.Column, entry.Shifts[entry.Shifts.Length == 1 ? 0 : set] % size))));
    }

    private static int OddPart(int number) => number >> BitOperations.TrailingZeroCount(number);

    private static (int Column, int[] Shifts) ParseEntry(string entry)
    {
        int[] numbers = Array.ConvertAll(entry.Split(':', ','), number => int.Parse(number, CultureInfo.InvariantCulture));
        return (numbers[0], numbers[1..]);
    }
}
