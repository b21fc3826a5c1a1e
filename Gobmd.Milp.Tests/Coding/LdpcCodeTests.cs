using System.Security.Cryptography;
using System.Text;
using Gobmd.Signal;
using Gobmd.Signal.Coding;

namespace Gobmd.Milp.Tests.Coding;

public sealed class LdpcCodeTests
{
    // The digests were made from the tables of Maunder's ldpc-3gpp-matlab.
    [TestCase(1, "800DC84986C4ED7E")]
    [TestCase(2, "7E60A27F186D6D74")]
    public void Lift_EverySize_GivesTheStandardsMatrix(int number, string digest)
    {
        BaseGraph graph = number == 1 ? BaseGraph.One : BaseGraph.Two;
        IEnumerable<string> entries =
            from size in BaseGraph.LiftingSizes
            from row in graph.Lift(size, graph.Rows).Rows.Index()
            from entry in row.Item
            select $"{size} {row.Index} {entry.Column} {entry.Shift};";

        Digest(Encoding.ASCII.GetBytes(string.Concat(entries))).Should().Be(digest);
    }

    [Test]
    public void AddParity_EveryLiftingSize_PassesEveryCheck([Values(1, 2)] int number)
    {
        BaseGraph graph = number == 1 ? BaseGraph.One : BaseGraph.Two;
        var random = new Random(number);
        BaseGraph.LiftingSizes.Should().HaveCount(51);
        foreach (int size in BaseGraph.LiftingSizes)
        {
            LiftedGraph lifted = graph.Lift(size, graph.Rows);
            byte[] message = random.GetItems<byte>([0, 1], graph.MessageColumns * size);
            byte[] word = [.. message, .. new byte[graph.Rows * size]];

            lifted.AddParity(word);

            word.AsSpan().StartsWith(message).Should().BeTrue();
            TextbookDecoder.Checks(lifted).Count(check => check.Sum(bit => word[bit]) % 2 == 1).Should().Be(0, $"Z is {size}");
        }
    }

    // The digests are of the codewords that the generator matrices of Sionna's tests give for this message.
    [TestCase(64, 128, "C360ED93C8733075")]
    [TestCase(75, 210, "DDA5F5E47DFE037D")]
    [TestCase(200, 220, "E2E025BE6717916C")]
    [TestCase(256, 480, "DDD6C43272925350")]
    [TestCase(562, 871, "621FA6EF1D6C08AC")]
    [TestCase(698, 878, "492EA72ACD66D68B")]
    [TestCase(948, 1024, "FD7F3129D09A7188")]
    [TestCase(1487, 3554, "9298AE267AA6CD21")]
    [TestCase(2657, 3754, "51A47C4348192D16")]
    public void Encode_GivesTheCodewordOfAnotherImplementation(int k, int n, string digest) =>
        Digest(new LdpcCodec(new(k, n), 1).Encode(Message(k))).Should().Be(digest);

    [Test]
    public void Encode_Interleaves_ByRowsAndColumns()
    {
        var code = new LdpcCode(60, 120);
        byte[] plain = new LdpcCodec(code, 1).Encode(Message(60)), mixed = new LdpcCodec(code, 6).Encode(Message(60));

        for (int position = 0; position < 6; position++)
            mixed.Chunk(6).Select(symbol => symbol[position]).Should().Equal(plain[(20 * position)..(20 * position + 20)]);
    }

    [Test]
    public void Encode_BelowTheGraphsRate_Repeats()
    {
        // Z is 11: 64 message bits less 22 punctured, and 42 columns of parity.
        const int Circle = 64 - 22 + 42 * 11;
        byte[] sent = new LdpcCodec(new(64, 800), 1).Encode(Message(64));

        sent[..42].Should().Equal(Message(64)[22..]);
        sent[Circle..].Should().Equal(sent[..(800 - Circle)]);
    }

    [TestCase(12, 24, 2, 2)]
    [TestCase(192, 384, 2, 32)]
    [TestCase(193, 384, 2, 26)]
    [TestCase(292, 320, 2, 40)]
    [TestCase(293, 320, 1, 14)]
    [TestCase(560, 1200, 2, 72)]
    [TestCase(600, 1200, 2, 72)]
    [TestCase(670, 1000, 2, 72)]
    [TestCase(671, 1000, 1, 32)]
    [TestCase(3824, 8000, 2, 384)]
    [TestCase(3825, 8000, 1, 176)]
    [TestCase(3840, 15360, 2, 384)]
    [TestCase(8448, 25344, 1, 384)]
    public void Constructor_ChoosesGraphAndLifting_ByTheStandard(int k, int n, int graph, int size)
    {
        var code = new LdpcCode(k, n);
        code.Graph.Should().BeSameAs(graph == 1 ? BaseGraph.One : BaseGraph.Two);
        code.LiftingSize.Should().Be(size);
    }

    [TestCase("ldpc:11,64", "*K = 12 to 8448*not 11.")]
    [TestCase("ldpc:8449,16000", "*K = 12 to 8448*not 8449.")]
    [TestCase("ldpc:95,99", "*0.95: N = 100 to 3242, not 99.")]
    [TestCase("ldpc:30,1025", "*30/1024*N = 32 to 1024, not 1025.")]
    [TestCase("ldpc:3841,15364", "*above 1/4*N = 4044 to 15363, not 15364.")]
    [TestCase("ldpc:64,-128", "*N = 68 to 2184, not -128.")]
    [TestCase("ldpc:64", "*no code 'ldpc:64'*ldpc:K,N*")]
    [TestCase("ldpc:64,1e3", "*ldpc:K,N*")]
    [TestCase("polar:64,128", "*ldpc:K,N*")]
    public void Parse_WhatTheStandardLacks_IsRefusedWithItsLimits(string text, string message) =>
        FluentActions.Invoking(() => LdpcCode.Parse(text)).Should().Throw<ArgumentException>().WithMessage(message);

    [Test]
    public void Parse_ReadsWhatToStringWrites()
    {
        LdpcCode.Parse(" LDPC:95, 100").Should().Be(new LdpcCode(95, 100));
        new LdpcCode(95, 100).ToString().Should().Be("ldpc:95,100");
    }

    [Test]
    public void SymbolCount_OfPartOfASymbol_IsRefused()
    {
        var code = new LdpcCode(64, 128);
        code.SymbolCount(Modulation.Qam16).Should().Be(32);
        code.Invoking(it => it.SymbolCount(Modulation.Qam64)).Should().Throw<ArgumentException>()
            .WithMessage("With 64qam*multiple of 6, such as 132, not 128.");
    }

    private static byte[] Message(int length) => [.. Enumerable.Range(0, length).Select(i => (byte)((i * i / 7 + i / 3) % 2))];

    private static string Digest(byte[] bytes) => Convert.ToHexString(SHA256.HashData(bytes))[..16];
}
