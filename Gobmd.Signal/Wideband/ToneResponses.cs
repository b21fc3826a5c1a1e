using System.Collections.Immutable;
using System.Numerics;

namespace Gobmd.Signal.Wideband;

/// <summary>
/// The channel of a problem that is one OFDM symbol, tone by tone: y[n] = W^(−1/2) Σ_d H_d x_d e^(j2π w_d n/W).
/// </summary>
/// <remarks>
/// Complex sample n·antennas + a is antenna a at time n, and complex symbol d·users + u is user u on used tone d. As in any
/// problem, the real form has all real parts first. <see cref="DetectionProblem.Channel"/> would be the whole dense matrix.
/// </remarks>
public sealed class ToneResponses
{
    private readonly ToneChannel channel;

    private ToneResponses(ToneChannel channel) => this.channel = channel;

    /// <summary>W, the tones and also the time samples of a symbol.</summary>
    public int Tones => channel.Plan.Tones;

    /// <summary>w_d, the index from 0 to W − 1 of each tone that carries data.</summary>
    public ImmutableArray<int> ToneIndices => channel.Plan.Used;

    /// <summary>Receive antennas.</summary>
    public int Antennas => channel.Antennas;

    /// <summary>Single-antenna users.</summary>
    public int Users => channel.Users;

    internal IChannelOperator Operator => channel;

    /// <summary>The channel with a complex antennas × users matrix H_d for each used tone.</summary>
    /// <param name="responses">H_d.</param>
    /// <param name="tones">W.</param>
    /// <param name="toneIndices">w_d, from 0. Unless given, they are −⌊D/2⌋ … ⌈D/2⌉ − 1, modulo W, as in a study.</param>
    public static ToneResponses From(IReadOnlyList<Channel> responses, int tones, ReadOnlySpan<int> toneIndices = default)
    {
        ArgumentNullException.ThrowIfNull(responses);
        TonePlan plan = TonePlan.Checked(tones, responses.Count, toneIndices);
        foreach ((int tone, Channel each) in responses.Index())
        {
            if (each is not { IsComplex: true } || (each.Rows, each.Columns) != (responses[0].Rows, responses[0].Columns))
                throw Require.Fault($"The response at {Require.Entry(tone)} must be a complex matrix of the first one's size.");
        }
        if ((long)tones * responses[0].Rows > Array.MaxLength)
            throw Require.Fault($"{tones} tones are too many for {responses[0].Rows / 2} antennas.");
        return new(ToneChannel.FromResponses(plan, responses));
    }

    /// <summary>Null if the problem is narrowband.</summary>
    public static ToneResponses? Of(DetectionProblem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return problem.Operator is ToneChannel channel ? new(channel) : null;
    }

    /// <inheritdoc cref="DetectionProblem.Quantized(Channel, Quantizer, ReadOnlySpan{int}, Noise)"/>
    public DetectionProblem Quantized(Quantizer quantizer, ReadOnlySpan<int> bins, Noise noise) =>
        DetectionProblem.Quantized(channel, quantizer, bins, noise);

    /// <inheritdoc cref="DetectionProblem.FromIntervals(Channel, ReadOnlySpan{double}, ReadOnlySpan{double}, Noise)"/>
    public DetectionProblem FromIntervals(ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Noise noise) =>
        DetectionProblem.FromIntervals(channel, lower, upper, noise);

    /// <summary>Writes every H_d as used tones × antennas × users, with the users next to each other.</summary>
    public void CopyTo(Span<Complex> destination)
    {
        (int used, int antennas, int users) = (ToneIndices.Length, Antennas, Users);
        if (destination.Length != used * antennas * users)
            throw Require.Fault($"The responses are {used} x {antennas} x {users}, not {destination.Length} numbers.");
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            ReadOnlySpan<Complexes> block = channel.Block(antenna);
            for (int d = 0, lane = antenna % Complexes.Count; d < used; d++)
            {
                for (int user = 0; user < users; user++)
                    destination[(d * antennas + antenna) * users + user] = block[d * users + user][lane];
            }
        }
    }
}
