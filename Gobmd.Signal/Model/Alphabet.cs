using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>What one entry of x can be: the symbols, the bits that each carries, and where each lies.</summary>
/// <remarks>
/// On the grid, a symbol is an amplitude ±1, ±3, … of one real dimension, and each user has two entries of x. Off it, a symbol is
/// the index of a complex point, and each user has one. A symbol's level is its place among the symbols, from 0 for the lowest,
/// and its label is its bits read as a number, the first bit highest. No member checks its arguments.
/// </remarks>
internal sealed class Alphabet
{
    private readonly int[] labels, symbolsByLabel;
    private readonly double[] places;

    // Symbols start at the lowest, and lie 2^spacing apart.
    private readonly int lowest, spacing;

    private Alphabet(int[] labels, double[] places)
    {
        this.labels = labels;
        this.places = places;
        Dimensions = places.Length / Size;
        lowest = IsGrid ? 1 - Size : 0;
        spacing = IsGrid ? 1 : 0;
        Bits = BitOperations.Log2((uint)Size);
        Peak = places.Max(Math.Abs);
        symbolsByLabel = new int[Size];
        for (int level = 0; level < Size; level++)
            symbolsByLabel[labels[level]] = Symbol(level);
    }

    public bool IsGrid => Dimensions == 1;

    /// <summary>The number of symbols.</summary>
    public int Size => labels.Length;

    /// <summary>The number of bits in a symbol.</summary>
    public int Bits { get; }

    /// <summary>The number of real coordinates in a symbol. Those of entry j are columns j, j + the length of x, …</summary>
    public int Dimensions { get; }

    /// <summary>The largest size of any real coordinate.</summary>
    public double Peak { get; }

    /// <summary>The number of entries of x that one user has.</summary>
    public int SymbolsPerUser => 2 / Dimensions;

    /// <summary>What stands for a symbol that is not known. It is no symbol.</summary>
    public int Unknown => IsGrid ? 0 : -1;

    /// <summary>Every symbol, by level.</summary>
    public IEnumerable<int> Symbols => Enumerable.Range(0, Size).Select(Symbol);

    /// <summary>The amplitudes of a square constellation, with the labels of 3GPP TS 38.211.</summary>
    public static Alphabet Grid(int size)
    {
        // They are the reflected Gray code, from the top down, with every bit but the sign inverted.
        int allButSign = size / 2 - 1;
        return new(
            [.. Enumerable.Range(0, size).Reverse().Select(fromTop => fromTop ^ (fromTop >> 1) ^ allButSign)],
            [.. Enumerable.Sequence(1.0 - size, size - 1, 2)]);
    }

    /// <summary>Complex points, each labelled by its index.</summary>
    public static Alphabet Of(ReadOnlySpan<Complex> points) => new([.. Enumerable.Range(0, points.Length)], RealForm.Of(points));

    [MethodImpl(Compile.Inline)]
    public int Symbol(int level) => lowest + (level << spacing);

    [MethodImpl(Compile.Inline)]
    public int Level(int symbol) => (symbol - lowest) >> spacing;

    [MethodImpl(Compile.Inline)]
    public bool Contains(int symbol) => (uint)Level(symbol) < Size && Symbol(Level(symbol)) == symbol;

    [MethodImpl(Compile.Inline)]
    public int Label(int symbol) => labels[Level(symbol)];

    [MethodImpl(Compile.Inline)]
    public int WithLabel(int label) => symbolsByLabel[label];

    [MethodImpl(Compile.Inline)]
    public int Bit(int symbol, int position) => (Label(symbol) >> (Bits - 1 - position)) & 1;

    /// <summary>Bit number <paramref name="index"/> of a vector, counted symbol after symbol.</summary>
    [MethodImpl(Compile.Inline)]
    public int Bit(ReadOnlySpan<int> x, int index) => Bit(x[index / Bits], index % Bits);

    /// <summary>The number of bits in which two symbols differ.</summary>
    [MethodImpl(Compile.Inline)]
    public int Distance(int symbol, int other) => BitOperations.PopCount((uint)(Label(symbol) ^ Label(other)));

    /// <summary>The vector whose bits follow the signs of the LLRs. Where one is zero, the bit is 0 or that of onTies.</summary>
    public int[] Decide(ReadOnlySpan<double> llr, ReadOnlySpan<int> onTies = default)
    {
        var x = new int[llr.Length / Bits];
        for (int j = 0, bit = 0; j < x.Length; j++)
        {
            int label = 0;
            for (int position = 0; position < Bits; position++, bit++)
                label = 2 * label + (llr[bit] == 0 && !onTies.IsEmpty ? Bit(onTies[j], position) : llr[bit] < 0 ? 1 : 0);
            x[j] = WithLabel(label);
        }
        return x;
    }

    /// <summary>On the grid: the nearest amplitude; the greater one when two are as near, and +1 for NaN.</summary>
    public int Slice(double value) => double.IsNaN(value) ? 1 : (int)Math.Clamp(2 * Math.Floor(value / 2) + 1, -Peak, Peak);

    /// <summary>The vector nearest to a point in real form.</summary>
    public int[] Slice(double[] point) => IsGrid
        ? Array.ConvertAll(point, Slice)
        : [.. Enumerable.Range(0, point.Length / 2).Select(j => Nearest(point[j], point[point.Length / 2 + j]))];

    /// <summary>One real coordinate of every symbol, by level.</summary>
    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<double> Coordinates(int part) => places.AsSpan(part * Size, Size);

    /// <summary>Writes the point, in real form, at which a vector lies.</summary>
    [MethodImpl(Compile.Inline)]
    public void Place(ReadOnlySpan<int> x, Span<double> point)
    {
        for (int part = 0; part < Dimensions; part++)
        {
            for (int j = 0; j < x.Length; j++)
                point[part * x.Length + j] = places[part * Size + Level(x[j])];
        }
    }

    // The first of the nearest points. The value's own square is left out of each distance, which a far one would swamp.
    private int Nearest(double real, double imaginary) => Enumerable.Range(0, Size)
        .MinBy(k => places[k] * (places[k] - 2 * real) + places[Size + k] * (places[Size + k] - 2 * imaginary));
}
