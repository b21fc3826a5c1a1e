using Gobmd.Signal.Coding;

namespace Gobmd.Milp.Tests.Coding;

public sealed class DecoderTests
{
    // The noise is too strong to decode, so each decision depends on the messages and not only on the codeword.
    [Test]
    public void Decode_EveryTailLength_DecidesAsTheTanhRule([Values(1, 2)] int number, [Values(2, 3, 8, 9, 14, 15)] int size)
    {
        var random = new Random(size);
        LiftedGraph graph = (number == 1 ? BaseGraph.One : BaseGraph.Two).Lift(size, 12);
        foreach (int iterations in new[] { 1, 2, 7 })
        {
            double[] llr = [.. Enumerable.Range(0, graph.Columns * size).Select(_ => 12 * random.NextDouble() - 5)];
            var decided = new byte[llr.Length];

            new SumProductDecoder(graph).Decode(llr, iterations, decided);

            decided.Should().Equal(TextbookDecoder.Decode(graph, llr, iterations));
            decided.Should().NotEqual(llr.Select(value => value < 0 ? (byte)1 : (byte)0));
        }
    }

    [TestCase(12, 24, 2)]
    [TestCase(64, 2000, 4)]
    [TestCase(292, 438, 6)]
    [TestCase(3840, 19200, 2)]
    [TestCase(8448, 8896, 4)]
    [TestCase(8000, 30000, 6)]
    public void Decode_WithoutNoise_GivesTheMessage(int k, int n, int bitsPerSymbol)
    {
        var codec = new LdpcCodec(new(k, n), bitsPerSymbol);
        byte[] message = new Random(k).GetItems<byte>([0, 1], k), sent = codec.Encode(message);
        foreach (double size in new[] { 8, 1e4, double.PositiveInfinity })
            codec.Decode([.. sent.Select(bit => bit == 0 ? size : -size)], 20).SequenceEqual(message).Should().BeTrue();
    }

    [Test]
    public void Decode_OfRepeatedBits_AddsTheirLlrs()
    {
        // Two turns of the circle, of which one is wrong in every bit, but less sure.
        var codec = new LdpcCodec(new(64, 1008), 1);
        byte[] message = new Random(1).GetItems<byte>([0, 1], 64);
        double[] llr = [.. codec.Encode(message).Select((bit, i) => (1 - 2 * bit) * ((i < 504) == (i % 2 == 0) ? 100.0 : -95))];

        codec.Decode(llr, 20).Should().Equal(message);
    }

    [Test]
    public void Decode_CorrectsAFewCertainErrors()
    {
        var codec = new LdpcCodec(new(1000, 3000), 2);
        byte[] message = new Random(1).GetItems<byte>([0, 1], 1000);
        double[] llr = [.. codec.Encode(message).Select((bit, i) => (1 - 2 * bit) * (i % 101 > 0 ? 1e300 : -1e300))];

        codec.Decode(llr, 20).Should().Equal(message);
    }
}
