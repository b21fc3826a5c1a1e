namespace Gobmd.Signal;

/// <summary>
/// A square constellation, seen one real dimension at a time: the amplitudes ±1, ±3, … with the Gray bits of
/// 3GPP TS 38.211, sign bit first and 0 for positive.
/// </summary>
public sealed class Modulation
{
    private Modulation(int levels, string name)
    {
        Alphabet = Alphabet.Grid(levels);
        Name = name;
    }

    /// <summary>Amplitudes ±1.</summary>
    public static Modulation Qpsk { get; } = new(2, "qpsk");

    /// <summary>Amplitudes ±1, ±3.</summary>
    public static Modulation Qam16 { get; } = new(4, "16qam");

    /// <summary>Amplitudes ±1, ±3, ±5, ±7.</summary>
    public static Modulation Qam64 { get; } = new(8, "64qam");

    /// <summary><c>qpsk</c>, <c>16qam</c> or <c>64qam</c>.</summary>
    public string Name { get; }

    /// <summary>The number of amplitudes per real dimension.</summary>
    public int Levels => Alphabet.Size;

    /// <summary>The number of bits per real dimension.</summary>
    public int BitsPerDimension => Alphabet.Bits;

    /// <summary>The largest amplitude.</summary>
    public int MaxAmplitude => Levels - 1;

    /// <summary>The mean square amplitude per real dimension: 1, 5 or 21.</summary>
    public double EnergyPerDimension => (Levels * Levels - 1) / 3.0;

    internal Alphabet Alphabet { get; }

    /// <summary>The factor that gives complex symbols a mean energy of 1.</summary>
    internal double UnitEnergyScale => 1 / Math.Sqrt(2 * EnergyPerDimension);

    /// <summary>The modulation with 2, 4 or 8 amplitudes per real dimension.</summary>
    public static Modulation FromLevels(int levels) => levels switch
    {
        2 => Qpsk,
        4 => Qam16,
        8 => Qam64,
        _ => throw Require.Fault($"levels must be 2 (QPSK), 4 (16-QAM) or 8 (64-QAM), but is {levels}."),
    };

    /// <summary>Whether <paramref name="symbol"/> is one of the amplitudes.</summary>
    public bool Contains(int symbol) => Alphabet.Contains(symbol);

    /// <summary>
    /// The amplitude nearest to <paramref name="value"/>; the greater one when two are as near, and +1 for NaN.
    /// </summary>
    public int Slice(double value) => Alphabet.Slice(value);

    /// <summary>Bit number <paramref name="position"/> of an amplitude; position 0 is the sign bit.</summary>
    public int Bit(int symbol, int position)
    {
        if (!Contains(symbol) || (uint)position >= BitsPerDimension)
            throw Require.Fault($"{Name} has no bit {position} of an amplitude {symbol}.");
        return Alphabet.Bit(symbol, position);
    }

    /// <inheritdoc/>
    public override string ToString() => Name;

    internal void RequireSymbols(ReadOnlySpan<int> symbols, string name, bool allowZero = false)
    {
        for (int j = 0; j < symbols.Length; j++)
        {
            if (!Contains(symbols[j]) && !(allowZero && symbols[j] == 0))
                throw Require.Fault($"{name} holds {symbols[j]} at {Require.Entry(j)}, which is not an amplitude of {Name}.");
        }
    }
}
