using System.Runtime.CompilerServices;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Coding;

/// <summary>A link over which each user sends one codeword in a trial. Safe to use from many threads.</summary>
internal sealed class CodedLink
{
    private const int MessageStream = 16;
    private const long MostBytesHeld = 32 << 20;

    private readonly Link link;
    private readonly LdpcCode code;
    private readonly LdpcCodec codec;
    private readonly int blockLength, iterations, bitsPerDimension, vectors;

    /// <param name="link">The channels, the noise and the converters.</param>
    /// <param name="code">Every user's code.</param>
    /// <param name="blockLength">The symbol times for which a channel holds.</param>
    /// <param name="iterations">The decoder's most.</param>
    public CodedLink(Link link, LdpcCode code, int blockLength, int iterations)
    {
        (this.link, this.code, this.blockLength, this.iterations) = (link, code, blockLength, iterations);
        Modulation modulation = link.Modulation;
        (bitsPerDimension, vectors) = (modulation.BitsPerDimension, code.SymbolCount(modulation));
        codec = new LdpcCodec(code, 2 * bitsPerDimension);
    }

    /// <summary>Each user's random message, one bit to a byte, and what is sent and received at each symbol time.</summary>
    public (byte[][] Messages, IEnumerable<Transmission> Transmissions) Draw(double snrDb, long seed, long trial)
    {
        byte[][] messages = DrawMessages(seed, trial);
        IEnumerable<Transmission> sent = Send(Array.ConvertAll(messages, message => codec.Encode(message)), snrDb, seed, trial);
        // A long codeword's channels can take gigabytes. Those are drawn again each time that they are read.
        long channels = (vectors - 1) / blockLength + 1, rowBytes = sizeof(double) * (2 * link.Users * channels + 2 * vectors);
        return (messages, 2 * link.Antennas * rowBytes <= MostBytesHeld ? sent.ToArray() : sent);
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
            for (int time = 0; time < vectors; time++)
            {
                for (int part = 0; part < 2; part++)
                {
                    for (int bit = 0; bit < bitsPerDimension; bit++)
                        own[Place(time, part, bit)] = llr[time][(part * link.Users + user) * bitsPerDimension + bit];
                }
            }
            byte[] decoded = codec.Decode(own, iterations);
            int wrong = 0;
            for (int i = 0; i < decoded.Length; i++)
                wrong += decoded[i] ^ messages[user][i];
            (blocks, bits) = (blocks + Math.Sign(wrong), bits + wrong);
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
        for (int time = 0; time < vectors; time++)
        {
            if (time % blockLength == 0)
                block = link.At(snrDb).DrawBlock(seed, trial, time / blockLength);
            int[] sent = Modulate(codewords, time);
            yield return new(block!.Receive(sent), sent) { EstimationError = block.EstimationError };
        }
    }

    [MethodImpl(Compile.Hot)]
    private int[] Modulate(byte[][] codewords, int time)
    {
        var sent = new int[2 * link.Users];
        for (int j = 0; j < sent.Length; j++)
        {
            (int part, int user) = Math.DivRem(j, link.Users);
            int label = 0;
            for (int bit = 0; bit < bitsPerDimension; bit++)
                label = 2 * label + codewords[user][Place(time, part, bit)];
            sent[j] = link.Modulation.Alphabet.WithLabel(label);
        }
        return sent;
    }

    // TS 38.211, section 5.1: the bits of a symbol go to its real part and its imaginary part in turn, signs first.
    private int Place(int time, int part, int bit) => 2 * (time * bitsPerDimension + bit) + part;
}
