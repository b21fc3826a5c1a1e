using System.Globalization;

namespace Gobmd.Signal.Coding;

/// <summary>The 5G NR LDPC code of 3GPP TS 38.212 for one code block, with no CRC and redundancy version 0.</summary>
public sealed record LdpcCode
{
    // From what fills the smallest lifting of graph 2, to what fills the largest of each graph.
    private const int LeastBits = 12, MostBitsOfGraphOne = 8448, MostBitsOfGraphTwo = 3840;

    // The lowest rate in the tables of TS 38.214, and the highest that a receiver has to decode.
    private const double LeastRate = 30.0 / 1024, MostRate = 0.95;

    private const string Family = "ldpc:";

    /// <summary>The code that sends K bits as N. The standard's rules choose the base graph and the lifting size.</summary>
    /// <param name="messageBits">K, from 12 to 8448.</param>
    /// <param name="codeBits">N, for a rate K/N from 30/1024 to 0.95, and above 1/4 if K is above 3840.</param>
    /// <exception cref="ArgumentException">The standard has no code of this size.</exception>
    public LdpcCode(int messageBits, int codeBits)
    {
        MessageBits = messageBits;
        CodeBits = codeBits;
        if (messageBits is < LeastBits or > MostBitsOfGraphOne)
            throw Require.Fault($"A 5G LDPC block has K = {LeastBits} to {MostBitsOfGraphOne} message bits, not {messageBits}.");
        (int least, int most) = (LeastCodeBits, MostCodeBits);
        if (codeBits < least || codeBits > most)
        {
            string rates = messageBits > MostBitsOfGraphTwo ? "above 1/4, up" : "from 30/1024";
            throw Require.Fault($"With K = {messageBits}, 5G has rates {rates} to 0.95: N = {least} to {most}, not {codeBits}.");
        }
    }

    /// <summary>K, the bits of a message.</summary>
    public int MessageBits { get; }

    /// <summary>N, the bits that are sent for it.</summary>
    public int CodeBits { get; }

    /// <summary>The choice of section 7.2.2.</summary>
    internal BaseGraph Graph =>
        MessageBits <= 292 || (MessageBits <= 3824 && 100 * MessageBits <= 67 * CodeBits) || 4 * MessageBits <= CodeBits
            ? BaseGraph.Two
            : BaseGraph.One;

    /// <summary>Z, by section 5.2.2: a short message is spread over fewer of graph 2's columns.</summary>
    internal int LiftingSize
    {
        get
        {
            int columns = Graph == BaseGraph.One ? 22 : MessageBits switch { > 640 => 10, > 560 => 9, > 192 => 8, _ => 6 };
            return Array.Find(BaseGraph.LiftingSizes, size => columns * size >= MessageBits);
        }
    }

    private int LeastCodeBits => (int)Math.Ceiling(MessageBits / MostRate - 1e-9);

    // At a quarter and below, the standard would split a long message over several blocks of graph 2.
    private int MostCodeBits => MessageBits > MostBitsOfGraphTwo ? 4 * MessageBits - 1 : (int)(MessageBits / LeastRate + 1e-9);

    /// <summary>Reads <c>ldpc:K,N</c>.</summary>
    /// <exception cref="ArgumentException">The text has another form, or the standard has no code of this size.</exception>
    internal static LdpcCode Parse(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        string name = text.Trim();
        return name.StartsWith(Family, StringComparison.OrdinalIgnoreCase) && name[Family.Length..].Split(',') is [var k, var n]
            && int.TryParse(k, CultureInfo.InvariantCulture, out int messageBits)
            && int.TryParse(n, CultureInfo.InvariantCulture, out int codeBits)
            ? new(messageBits, codeBits)
            : throw Require.Fault($"There is no code '{text}'. Write ldpc:K,N to send K bits as N, such as ldpc:64,128.");
    }

    /// <summary><c>ldpc:K,N</c>.</summary>
    public override string ToString() => FormattableString.Invariant($"{Family}{MessageBits},{CodeBits}");

    /// <summary>The number of complex symbols in a codeword. The standard sends no part of a symbol.</summary>
    internal int SymbolCount(Modulation modulation)
    {
        int bits = modulation.BitsPerUser, below = CodeBits / bits * bits;
        if (below == CodeBits)
            return CodeBits / bits;
        int near = below + bits <= MostCodeBits ? below + bits : below;
        throw Require.Fault($"With {modulation}, the code's N must be a multiple of {bits}, such as {near}, not {CodeBits}.");
    }
}
