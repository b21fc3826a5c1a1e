namespace Gobmd.Signal.Generation;

/// <summary>A link's sizes, and their limits.</summary>
internal readonly record struct LinkShape(int Antennas, int Users, int Tones, int UsedTones, int Taps)
{
    public const int MostTones = Wideband.TonePlan.MostTones, MostTaps = 1024;
    private const int MostSamples = 1 << 21, MostResponses = 1 << 24, MostTapEntries = 1 << 22;

    public bool IsWideband => Tones > 1;

    /// <summary>The complex symbols that all users send at one time.</summary>
    public int Streams => UsedTones * Users;

    /// <summary>The memory of one H.</summary>
    public long ChannelBytes => (IsWideband ? 2L * Math.Max(Antennas, 4) : 4L * Antennas) * Streams * sizeof(double);

    /// <summary>The most memory that the rest of a problem takes.</summary>
    public long SampleBytes => 4L * Antennas * Tones * sizeof(double);

    public void Validate()
    {
        if (UsedTones > Tones)
            throw Require.Fault($"`used-tones` is {UsedTones}, but `tones` is only {Tones}.");
        if (Taps > Tones)
            throw Require.Fault($"The channel has {Taps} `taps`, so `tones` must be at least {Taps}, not {Tones}.");
        if (!IsWideband)
            return;
        RequireAtMost((long)Antennas * Tones, MostSamples, "`antennas` x `tones`");
        RequireAtMost((long)Antennas * Streams, MostResponses, "`antennas` x `users` x `used-tones`");
        // Detectors keep a users × users matrix for each tone.
        RequireAtMost((long)Users * Streams, MostResponses, "`users` x `users` x `used-tones`");
        RequireAtMost((long)Antennas * Users * Taps, MostTapEntries, "`antennas` x `users` x `taps`");
    }

    private static void RequireAtMost(long size, int limit, string product)
    {
        if (size > limit)
            throw Require.Fault($"{product} is {size:N0}; the limit is {limit:N0}.");
    }
}
