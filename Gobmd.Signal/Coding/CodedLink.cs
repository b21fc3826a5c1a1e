using System.Runtime.CompilerServices;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Coding;

/// <summary>A link over which each user sends one codeword in a trial. Safe to use from many threads.</summary>
/// <remarks>
/// On a wideband link a codeword takes as many OFDM symbols as it needs, and is spread evenly over all their used tones, in
/// order. The tones between carry random symbols, which are not decoded.
/// </remarks>
internal sealed class CodedLink
{
    private const int MessageStream = 16, FillingStream = 17;
    private const long MostBytesHeld = 32 << 20;

    private readonly Link link;
    private readonly LdpcCode code;
    private readonly LdpcCodec codec;
    private readonly int blockLength, iterations, symbols, vectors, tones;
    private readonly Alphabet alphabet;

    /// <param name="link">The channels, the noise and the converters.</param>
    /// <param name="code">Every user's code.</param>
    /// <param name="blockLength">The symbol times for which a channel holds.</param>
    /// <param name="iterations">The decoder's most.</param>
    public CodedLink(Link link, LdpcCode code, int blockLength, int iterations)
    {
        this.link = link;
        this.code = code;
        this.blockLength = blockLength;
        this.iterations = iterations;
        alphabet = link.Modulation.Alphabet;
        symbols = code.SymbolCount(link.Modulation);
        vectors = VectorCount(link, code);
        tones = link.Shape.UsedTones;
        codec = new LdpcCodec(code, link.Modulation.BitsPerUser);
    }

    /// <summary>The symbol times that a codeword takes.</summary>
    public static int VectorCount(Link link, LdpcCode code) => (code.SymbolCount(link.Modulation) - 1) / link.Shape.UsedTones + 1;

    /// <summary>Each user's random message, one bit to a byte, and what is sent and received at each symbol time.</summary>
    public (byte[][] Messages, IEnumerable<Transmission> Transmissions) Draw(double snrDb, long seed, long trial)
    {
        byte[][] messages = DrawMessages(seed, trial);
        IEnumerable<Transmission> sent = Send(Array.ConvertAll(messages, message => codec.Encode(message)), snrDb, seed, trial);
        // A long codeword's channels can take gigabytes. Those are drawn again each time that they are read.
        long bytes = ((vectors - 1) / blockLength + 1) * link.Shape.ChannelBytes + vectors * link.Shape.SampleBytes;
        return (messages, bytes <= MostBytesHeld ? sent.ToArray() : sent);
    }

    /// <summary>Decodes the users who are not known, and counts their wrong messages and message bits.</summary>
    /// <param name="messages">What was sent.</param>
    /// <param name="llr">For each symbol time, in the order of <see cref="DetectionProblem.Prior"/>.</param>
    [MethodImpl(Compile.Hot)]
    public (long Blocks, long Bits) CountErrors(byte[][] messages, double[][] llr)
    {
        long blocks = 0, bits = 0;
        var own = new double[code.CodeBits];
        for (int user = link.KnownUsers; user < link.Users; user++)
        {
            for (int symbol = 0; symbol < symbols; symbol++)
            {
                (int time, int tone) = Slot(symbol);
                for (int part = 0; part < alphabet.SymbolsPerUser; part++)
                {
                    for (int bit = 0; bit < alphabet.Bits; bit++)
                        own[Place(symbol, part, bit)] = llr[time][Entry(tone, user, part) * alphabet.Bits + bit];
                }
            }
            byte[] decoded = codec.Decode(own, iterations);
            int wrong = 0;
            for (int i = 0; i < decoded.Length; i++)
                wrong += decoded[i] ^ messages[user][i];
            blocks += Math.Sign(wrong);
            bits += wrong;
        }
        return (blocks, bits);
    }

    [MethodImpl(Compile.Hot)]
    private byte[][] DrawMessages(long seed, long trial)
    {
        var random = new TrialRandom(seed, trial, MessageStream);
        var messages = new byte[link.Users][];
        for (int user = 0; user < messages.Length; user++)
        {
            byte[] message = messages[user] = new byte[code.MessageBits];
            for (int i = 0; i < message.Length; i++)
                message[i] = (byte)random.NextIndex(2);
        }
        return messages;
    }

    private IEnumerable<Transmission> Send(byte[][] codewords, double snrDb, long seed, long trial)
    {
        CoherenceBlock? block = null;
        var filling = new TrialRandom(seed, trial, FillingStream);
        for (int time = 0, next = 0; time < vectors; time++)
        {
            if (time % blockLength == 0)
                block = link.At(snrDb).DrawBlock(seed, trial, time / blockLength);
            int[] sent = Modulate(codewords, time, ref next, filling);
            yield return new(block!.Receive(sent), sent) { EstimationError = block.EstimationError };
        }
    }

    [MethodImpl(Compile.Hot)]
    private int[] Modulate(byte[][] codewords, int time, ref int next, TrialRandom filling)
    {
        var sent = new int[alphabet.SymbolsPerUser * tones * link.Users];
        for (int tone = 0; tone < tones; tone++)
        {
            bool isCoded = Slot(next) == (time, tone);
            for (int user = 0; user < link.Users; user++)
            {
                for (int part = 0; part < alphabet.SymbolsPerUser; part++)
                {
                    int label = isCoded ? Label(codewords[user], next, part) : filling.NextIndex(alphabet.Size);
                    sent[Entry(tone, user, part)] = alphabet.WithLabel(label);
                }
            }
            next += isCoded ? 1 : 0;
        }
        return sent;
    }

    [MethodImpl(Compile.Inline)]
    private int Label(byte[] codeword, int symbol, int part)
    {
        int label = 0;
        for (int bit = 0; bit < alphabet.Bits; bit++)
            label = 2 * label + codeword[Place(symbol, part, bit)];
        return label;
    }

    // Where one of a codeword's complex symbols is sent.
    private (int Time, int Tone) Slot(int symbol) => Math.DivRem((int)((long)symbol * vectors * tones / symbols), tones);

    // The index in x.
    private int Entry(int tone, int user, int part) => (part * tones + tone) * link.Users + user;

    // TS 38.211, section 5.1: on the grid, the bits of a symbol go to its real part and its imaginary part in turn, signs first.
    private int Place(int symbol, int part, int bit) => alphabet.SymbolsPerUser * (symbol * alphabet.Bits + bit) + part;
}
