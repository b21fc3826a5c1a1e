using System.Collections.Immutable;

namespace Gobmd.Signal.Wideband;

/// <summary>The tones of an OFDM symbol, and which of them carry data. Its maker checks that those are distinct tones.</summary>
/// <param name="tones">W.</param>
/// <param name="used">The index of each used tone, from 0 to W − 1.</param>
internal sealed class TonePlan(int tones, ImmutableArray<int> used)
{
    public const int MostTones = 16_384;

    public int Tones => tones;

    public ImmutableArray<int> Used => used;

    public FourierTransform Fourier { get; } = new(tones);

    /// <summary>The tones −⌊D/2⌋ … ⌈D/2⌉ − 1 in that order, modulo W.</summary>
    public static TonePlan Centred(int tones, int count) =>
        new(tones, [.. Enumerable.Range(tones - count / 2, count).Select(index => index % tones)]);

    /// <summary>The user's own tones, or the centred ones if <paramref name="indices"/> is empty.</summary>
    public static TonePlan Checked(int tones, int count, ReadOnlySpan<int> indices)
    {
        if (tones is < 1 or > MostTones)
            throw Require.Fault($"tones must be from 1 to {MostTones}, but is {tones}.");
        if (count < 1 || count > tones)
            throw Require.Fault($"H has {count} used tones; with tones = {tones} it needs 1 to {tones}.");
        if (indices.IsEmpty)
            return Centred(tones, count);
        Require.OnePer(indices.Length, "toneIndices", count, "used tones");
        for (int d = 0; d < count; d++)
        {
            if ((uint)indices[d] >= tones)
                throw Require.Fault($"toneIndices holds {indices[d]} at {Require.Entry(d)}; tones count from 0 to {tones - 1}.");
            int first = indices.IndexOf(indices[d]);
            if (first < d)
                throw Require.Fault($"toneIndices holds {indices[d]} at {Require.Entry(first)} and again at {Require.Entry(d)}.");
        }
        return new(tones, [.. indices]);
    }
}
