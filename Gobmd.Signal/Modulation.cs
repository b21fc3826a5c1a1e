using System.Collections.Immutable;
using System.Numerics;

namespace Gobmd.Signal;

/// <summary>A constellation: a square one on the grid of odd integers, or any list of complex points.</summary>
/// <remarks>
/// The grid is seen one real dimension at a time. Its symbols are the amplitudes ±1, ±3, … with the Gray bits of 3GPP TS 38.211,
/// sign bit first and 0 for positive. Off the grid a symbol is an index into <see cref="Points"/>, x has one for each user, and
/// a symbol's bits are its binary digits, highest first.
/// </remarks>
public sealed class Modulation
{
    private Modulation(int levels, string name)
    {
        Alphabet = Alphabet.Grid(levels);
        Name = name;
        EnergyPerDimension = (levels * levels - 1) / 3.0;
    }

    private Modulation(Complex[] points, string name, double energy)
    {
        Alphabet = Alphabet.Of(points);
        Points = [.. points];
        Name = name;
        EnergyPerDimension = energy / 2;
    }

    /// <summary>Amplitudes ±1.</summary>
    public static Modulation Qpsk { get; } = new(2, "qpsk");

    /// <summary>Amplitudes ±1, ±3.</summary>
    public static Modulation Qam16 { get; } = new(4, "16qam");

    /// <summary>Amplitudes ±1, ±3, ±5, ±7.</summary>
    public static Modulation Qam64 { get; } = new(8, "64qam");

    /// <summary>Amplitudes ±1, ±3, … ±15.</summary>
    public static Modulation Qam256 { get; } = new(16, "256qam");

    /// <summary>The points 1 and −1.</summary>
    public static Modulation Bpsk { get; } = new(PointSets.Psk(2), "bpsk", energy: 1);

    /// <summary>The points e^(j2πk/8), each at the index that is the Gray code of k.</summary>
    public static Modulation Psk8 { get; } = new(PointSets.Psk(8), "8psk", energy: 1);

    /// <summary>The points e^(j2πk/16), each at the index that is the Gray code of k.</summary>
    public static Modulation Psk16 { get; } = new(PointSets.Psk(16), "16psk", energy: 1);

    /// <summary>Such as <c>qpsk</c>, <c>16qam</c> or <c>8psk</c>; for your own points, their count and a hash of them.</summary>
    public string Name { get; }

    /// <summary>Whether the symbols are amplitudes, and not indices into <see cref="Points"/>.</summary>
    public bool IsGrid => Alphabet.IsGrid;

    /// <summary>The point that each index stands for; empty on the grid.</summary>
    public ImmutableArray<Complex> Points { get; } = [];

    /// <summary>The number of bits that one user sends at a time.</summary>
    public int BitsPerUser => Alphabet.Bits * Alphabet.SymbolsPerUser;

    /// <summary>On the grid only: the number of amplitudes per real dimension.</summary>
    public int Levels => Grid.Size;

    /// <summary>On the grid only: the number of bits per real dimension.</summary>
    public int BitsPerDimension => Grid.Bits;

    /// <summary>On the grid only: the largest amplitude.</summary>
    public int MaxAmplitude => Levels - 1;

    /// <summary>Half the mean energy of a complex symbol. On the grid it is 1, 5, 21 or 85.</summary>
    public double EnergyPerDimension { get; }

    internal Alphabet Alphabet { get; }

    /// <summary>Whether it is off the grid, and all its points lie on the real axis but for rounding, as e^(jπ) does.</summary>
    internal bool HasRealPoints => !IsGrid && Points.All(point => Math.Abs(point.Imaginary) <= 1e-6 * Alphabet.Peak);

    /// <summary>The factor that gives complex symbols a mean energy of 1.</summary>
    internal double UnitEnergyScale => 1 / Math.Sqrt(2 * EnergyPerDimension);

    // What a message calls a symbol.
    private string Noun => IsGrid ? "an amplitude" : "an index";

    private Alphabet Grid => IsGrid
        ? Alphabet
        : throw new InvalidOperationException($"{Name} has no amplitudes: its symbols are indices into its Points.");

    /// <summary>The modulation with 2, 4, 8 or 16 amplitudes per real dimension.</summary>
    public static Modulation FromLevels(int levels) => levels switch
    {
        2 => Qpsk,
        4 => Qam16,
        8 => Qam64,
        16 => Qam256,
        _ => throw Require.Fault($"levels must be 2 (QPSK), 4 (16-QAM), 8 (64-QAM) or 16 (256-QAM), but is {levels}."),
    };

    /// <summary>Any 2 to 256 distinct points, a power of two in number.</summary>
    public static Modulation FromPoints(ReadOnlySpan<Complex> points)
    {
        Complex[] own = PointSets.Checked(points);
        return new(own, PointSets.Name(own), own.Average(point => point.Real * point.Real + point.Imaginary * point.Imaginary));
    }

    /// <summary>Whether <paramref name="symbol"/> is one of the amplitudes, or of the indices.</summary>
    public bool Contains(int symbol) => Alphabet.Contains(symbol);

    /// <summary>
    /// On the grid only: the amplitude nearest to <paramref name="value"/>; the greater one when two are as near, and +1 for NaN.
    /// </summary>
    public int Slice(double value) => Grid.Slice(value);

    /// <summary>Bit number <paramref name="position"/> of a symbol. Position 0 is an amplitude's sign bit.</summary>
    public int Bit(int symbol, int position)
    {
        if (!Contains(symbol) || (uint)position >= Alphabet.Bits)
            throw Require.Fault($"{Name} has no bit {position} of {Noun} {symbol}.");
        return Alphabet.Bit(symbol, position);
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is Modulation other && Name == other.Name;

    /// <inheritdoc/>
    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal void RequireSymbols(ReadOnlySpan<int> symbols, string name, bool allowUnknown = false)
    {
        for (int j = 0; j < symbols.Length; j++)
        {
            if (!Contains(symbols[j]) && !(allowUnknown && symbols[j] == Alphabet.Unknown))
                throw Require.Fault($"{name} holds {symbols[j]} at {Require.Entry(j)}, which is not {Noun} of {Name}.");
        }
    }
}
