using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Coding;

/// <summary>Belief propagation with the flooding schedule, on the Z checks of a row at once.</summary>
/// <remarks>
/// Messages are the odds P(0)/P(1), not their logarithms. A bit then multiplies what it hears, and a check needs only sums
/// and products of positive numbers. Nothing cancels, and every step is one that IEEE 754 fixes to the last digit, so the
/// result is the same on every processor and at every vector width. Keep fused and library functions out of it.
/// </remarks>
internal sealed unsafe class SumProductDecoder
{
    // A bit has up to 30 checks, and the product of their messages must fit a double.
    private const double LargestLlr = 20, LargestOdds = 485_165_195.409_790_3;

    private readonly LiftedGraph graph;
    private readonly int size, paddedSize, columnStride, messageCount, widestRow;

    public SumProductDecoder(LiftedGraph graph)
    {
        this.graph = graph;
        size = graph.Size;
        paddedSize = (size + Width - 1) / Width * Width;
        // A column is held twice over, so that a cyclic shift of it is one run of memory.
        columnStride = size + paddedSize;
        messageCount = graph.Rows.Sum(row => row.Length) * paddedSize;
        widestRow = graph.Rows.Max(row => row.Length);
    }

    private static int Width => Vector<double>.Count;

    /// <summary>Decides the first bits of the word. It stops early once the decisions pass every check.</summary>
    /// <param name="llr">ln P(0)/P(1) for each bit of the word. Plus infinity marks a bit that is known to be zero.</param>
    /// <param name="iterations">The most rounds of messages.</param>
    /// <param name="decided">Takes the decisions, one bit to a byte.</param>
    [MethodImpl(Compile.Hot)]
    public void Decode(ReadOnlySpan<double> llr, int iterations, Span<byte> decided)
    {
        int columnsLength = graph.Columns * columnStride;
        double[] memory = ArrayPool<double>.Shared.Rent(2 * columnsLength + messageCount + llr.Length);
        memory.AsSpan(0, 2 * columnsLength + messageCount).Fill(1);
        fixed (double* beliefs = memory)
        {
            double* heard = beliefs + columnsLength, messages = heard + columnsLength, channel = messages + messageCount;
            for (int i = 0; i < llr.Length; i++)
                channel[i] = Odds(llr[i]);
            UpdateBits(channel, heard, beliefs);
            for (int round = 0; round < iterations && !UpdateChecks(beliefs, messages, heard); round++)
                UpdateBits(channel, heard, beliefs);
            for (int i = 0; i < decided.Length; i++)
                decided[i] = beliefs[i / size * columnStride + i % size] < 1 ? (byte)1 : (byte)0;
        }
        ArrayPool<double>.Shared.Return(memory);
    }

    // e^llr to seven digits, as (e^(llr/128))^128 by its series. Math.Exp differs between platforms in the last digit.
    [MethodImpl(Compile.Inline)]
    private static double Odds(double llr)
    {
        if (double.IsPositiveInfinity(llr))
            return llr;
        double x = Math.Clamp(llr, -LargestLlr, LargestLlr) / 128;
        double odds = 1 + x * (1 + x * (1.0 / 2 + x * (1.0 / 6 + x * (1.0 / 24 + x * (1.0 / 120 + x * (1.0 / 720))))));
        for (int squaring = 0; squaring < 7; squaring++)
            odds *= odds;
        return odds;
    }

    // A belief is the channel's odds times all that the bit has heard, which is then forgotten.
    [MethodImpl(Compile.Hot)]
    private void UpdateBits(double* channel, double* heard, double* beliefs)
    {
        int size = this.size, stride = columnStride;
        for (int column = graph.Columns; column > 0; column--, channel += size, heard += stride, beliefs += stride)
        {
            for (int z = 0; z < size; z++)
            {
                beliefs[z] = beliefs[size + z] = channel[z] * heard[z] * heard[size + z];
                heard[z] = heard[size + z] = 1;
            }
        }
    }

    /// <summary>Sends each check's messages. Returns whether the beliefs already passed every check.</summary>
    [MethodImpl(Compile.Hot)]
    private bool UpdateChecks(double* beliefs, double* messages, double* heard)
    {
        Vector<double> one = Vector<double>.One, most = new(LargestOdds), least = new(1 / LargestOdds);
        Vector<long> failed = Vector<long>.Zero;
        Visit* visits = stackalloc Visit[widestRow];
        int stride = columnStride;
        foreach (Circulant[] row in graph.Rows)
        {
            for (int z = 0; z < size; z += Width, messages += row.Length * Width)
            {
                // Even and odd are in proportion to the chances of that parity among the bits so far.
                Vector<double> even = one, odd = Vector<double>.Zero;
                Vector<long> parity = Vector<long>.Zero, inRow = Vector.LessThan(Vector<long>.Indices, new(size - z));
                for (int e = 0; e < row.Length; e++)
                {
                    Vector<double> belief = Vector.Load(beliefs + row[e].Column * stride + row[e].Shift + z);
                    Vector<double> odds = Vector.ClampNative(belief / Vector.Load(messages + e * Width), least, most);
                    parity ^= Vector.LessThan(belief, one);
                    (visits[e].Odds, visits[e].EvenBefore, visits[e].OddBefore) = (odds, even, odd);
                    (even, odd) = (even * odds + odd, odd * odds + even);
                }
                failed |= parity & inRow;

                (even, odd) = (one, Vector<double>.Zero);
                for (int e = row.Length - 1; e >= 0; e--)
                {
                    Visit* visit = visits + e;
                    Vector<double> message =
                        (visit->EvenBefore * even + visit->OddBefore * odd) / (visit->EvenBefore * odd + visit->OddBefore * even);
                    message.Store(messages + e * Width);
                    double* product = heard + row[e].Column * stride + row[e].Shift + z;
                    (Vector.Load(product) * Vector.ConditionalSelect(inRow, message, one)).Store(product);
                    (even, odd) = (even * visit->Odds + odd, odd * visit->Odds + even);
                }
            }
        }
        return failed == Vector<long>.Zero;
    }

    private struct Visit
    {
        public Vector<double> Odds, EvenBefore, OddBefore;
    }
}
