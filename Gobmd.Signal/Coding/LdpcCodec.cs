using System.Buffers;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Coding;

/// <summary>From a message to the bits that are sent, and from their LLRs back. Safe to use from many threads.</summary>
internal sealed class LdpcCodec
{
    // The first two columns are never sent.
    private const int PuncturedColumns = 2;

    private readonly LiftedGraph graph;
    private readonly SumProductDecoder decoder;
    private readonly int messageBits;

    // The place in the word of each bit that is sent.
    private readonly int[] places;

    /// <param name="code">The code.</param>
    /// <param name="bitsPerSymbol">The interleaver's depth, which divides N. One leaves the bits in order.</param>
    public LdpcCodec(LdpcCode code, int bitsPerSymbol)
    {
        BaseGraph full = code.Graph;
        int size = code.LiftingSize;
        messageBits = code.MessageBits;
        int parityStart = full.MessageColumns * size;

        // Section 5.4.2.1: the bits are read round a circle that leaves out the fillers, which follow the message.
        int[] circle = [.. Enumerable.Range(0, messageBits).Concat(Enumerable.Range(parityStart, full.Rows * size))];
        circle = circle[(PuncturedColumns * size)..];

        // Section 5.4.2.2: they are written in rows and read in columns, so the first get the best bit of each symbol.
        int symbols = code.CodeBits / bitsPerSymbol;
        places = new int[code.CodeBits];
        for (int i = 0; i < places.Length; i++)
            places[i] = circle[(i % bitsPerSymbol * symbols + i / bitsPerSymbol) % circle.Length];

        // A row whose parity is not sent tells the decoder nothing, and a column of fillers adds nothing to a check.
        LiftedGraph lifted = full.Lift(size, Math.Max(LiftedGraph.CoreRows, (places.Max() - parityStart) / size + 1));
        graph = lifted with { Rows = Array.ConvertAll(lifted.Rows, row => Array.FindAll(row, HoldsMoreThanFillers)) };
        decoder = new SumProductDecoder(graph);

        bool HoldsMoreThanFillers(Circulant entry) => entry.Column * size < messageBits || entry.Column >= full.MessageColumns;
    }

    private int WordLength => graph.Columns * graph.Size;

    /// <summary>The N bits to send for K, one bit to a byte.</summary>
    public byte[] Encode(ReadOnlySpan<byte> message)
    {
        var word = new byte[WordLength];
        message.CopyTo(word);
        graph.AddParity(word);
        return Array.ConvertAll(places, place => word[place]);
    }

    /// <summary>The message, from ln P(0)/P(1) of each bit that was sent. An LLR may be infinite, but not NaN.</summary>
    [MethodImpl(Compile.Hot)]
    public byte[] Decode(ReadOnlySpan<double> llr, int iterations)
    {
        double[] memory = ArrayPool<double>.Shared.Rent(WordLength);
        Span<double> word = memory.AsSpan(0, WordLength);
        word.Clear();
        word[messageBits..(graph.MessageColumns * graph.Size)].Fill(double.PositiveInfinity);
        // The LLRs of a bit that was repeated add up, and two opposite certainties must not make a NaN.
        for (int i = 0; i < places.Length; i++)
            word[places[i]] += Math.Clamp(llr[i], float.MinValue, float.MaxValue);
        var message = new byte[messageBits];
        decoder.Decode(word, iterations, message);
        ArrayPool<double>.Shared.Return(memory);
        return message;
    }
}
