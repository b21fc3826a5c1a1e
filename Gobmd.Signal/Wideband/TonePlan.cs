using System.Collections.Immutable;

namespace Gobmd.Signal.Wideband;

/// <summary>The tones of an OFDM symbol, and which of them carry data. Its maker checks that those are distinct tones.</summary>
/// <param name="tones">W.</param>
/// <param name="used">The index of each used tone, from 0 to W − 1.</param>
internal sealed class TonePlan(int tones, ImmutableArray<int> used)
{
    public int Tones => tones;

    public ImmutableArray<int> Used => used;

    public FourierTransform Fourier { get; } = new(tones);

    /// <summary>The tones −⌊D/2⌋ … ⌈D/2⌉ − 1 in that order, modulo W.</summary>
    public static TonePlan Centred(int tones, int count) =>
        new(tones, [.. Enumerable.Range(tones - count / 2, count).Select(index => index % tones)]);
}
