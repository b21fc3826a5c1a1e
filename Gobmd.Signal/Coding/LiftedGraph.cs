using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Coding;

/// <summary>A shifted identity matrix: check z of its row takes in bit (z + shift) mod Z of its column.</summary>
internal readonly record struct Circulant(int Column, int Shift);

/// <summary>
/// A parity-check matrix made of squares of Z × Z. A word has Z bits to a column: the message, then a column of parity a row.
/// </summary>
internal sealed record LiftedGraph(int Size, int MessageColumns, Circulant[][] Rows)
{
    /// <summary>The rows that every rate needs. Each later one adds a parity column that no other row uses.</summary>
    public const int CoreRows = 4;

    public int Columns => MessageColumns + Rows.Length;

    /// <summary>Fills in the parity of a word that holds the message, one bit to a byte, and zeros after it.</summary>
    public void AddParity(Span<byte> word)
    {
        // In the sum of the core rows all parity cancels, but for one of the three circulants of its first column.
        int oddShift = 0;
        for (int row = 0; row < CoreRows; row++)
            oddShift ^= Array.Find(Rows[row], entry => entry.Column == MessageColumns).Shift;
        for (int row = 0; row < CoreRows; row++)
        {
            foreach (Circulant entry in Rows[row])
            {
                if (entry.Column < MessageColumns)
                    Add(word, entry.Column, (entry.Shift - oddShift + Size) % Size, MessageColumns);
            }
        }

        // Each row now ends in its one unknown column, unshifted. The last core row has none left.
        for (int row = 0; row < Rows.Length; row++)
        {
            if (row == CoreRows - 1)
                continue;
            foreach (Circulant entry in Rows[row].AsSpan(..^1))
                Add(word, entry.Column, entry.Shift, Rows[row][^1].Column);
        }
    }

    [MethodImpl(Compile.Hot)]
    private void Add(Span<byte> word, int fromColumn, int shift, int toColumn)
    {
        Span<byte> from = word.Slice(fromColumn * Size, Size), to = word.Slice(toColumn * Size, Size);
        for (int z = 0; z < to.Length; z++)
            to[z] ^= from[z + shift < Size ? z + shift : z + shift - Size];
    }
}
