namespace Gobmd.Signal.Generation;

/// <summary>Where the channel of each trial comes from. Two models are equal when they draw the same channels.</summary>
public sealed class ChannelModel
{
    private ChannelModel(ChannelSource source) => Source = source;

    /// <summary>Independent CN(0, 1) entries.</summary>
    public static ChannelModel Rayleigh { get; } = Correlated(0);

    internal ChannelSource Source { get; }

    /// <inheritdoc cref="ChannelSource.Identity"/>
    internal string Identity => Source.Identity;

    /// <summary>
    /// CN(0, 1) entries in the exponential Kronecker model: two entries that lie a antennas and u users apart have the
    /// correlation <paramref name="antennas"/>^a · <paramref name="users"/>^u.
    /// </summary>
    public static ChannelModel Correlated(double antennas, double users = 0) => Rician(0, antennas, users);

    /// <summary>
    /// A line of sight from each user to a uniform linear array, at an angle and phase drawn in each trial, plus scattering
    /// as in <see cref="Correlated"/>. Entries have a mean power of 1.
    /// </summary>
    /// <param name="factor">The power of the line of sight over that of the scattering, as a ratio and not in dB.</param>
    /// <param name="antennas">The scattering's correlation between neighbouring antennas.</param>
    /// <param name="users">The scattering's correlation between neighbouring users.</param>
    public static ChannelModel Rician(double factor, double antennas = 0, double users = 0) =>
        new(new RicianFading(factor, antennas, users));

    /// <summary>
    /// Millimetre-wave channels: each user reaches a uniform linear array by so many paths, with Gaussian gains and angles
    /// drawn in each trial. Entries are CN(0, 1).
    /// </summary>
    public static ChannelModel Sparse(int paths) => new(new SparseFading(paths));

    /// <summary>
    /// Each trial picks one of these channels at random, at its own scale. The SNR refers to their mean power.
    /// A real matrix is taken as the real form of a complex one.
    /// </summary>
    /// <param name="channels">Matrices of one size.</param>
    /// <param name="users">Keep only the first so many users; all unless set.</param>
    /// <param name="equalPower">Scale each user of each matrix to a mean |H_ij|² of 1, as perfect power control would.</param>
    public static ChannelModel FromSet(IEnumerable<Channel> channels, int? users = null, bool equalPower = false)
    {
        ArgumentNullException.ThrowIfNull(channels);
        return new(GivenChannels.Of(channels, users, equalPower));
    }

    /// <summary>As <see cref="FromSet"/>, for wideband channels that are given by their frequency responses.</summary>
    /// <param name="channels">
    /// Each has a matrix for every tone, in rising order of frequency. A link with fewer used tones keeps the central ones.
    /// </param>
    /// <param name="users">Keep only the first so many users; all unless set.</param>
    /// <param name="equalPower">Scale each user of each channel to a mean |H_ij|² of 1 over the used tones.</param>
    public static ChannelModel FromResponses(
        IEnumerable<IReadOnlyList<Channel>> channels, int? users = null, bool equalPower = false)
    {
        ArgumentNullException.ThrowIfNull(channels);
        return new(GivenWidebandChannels.Of(channels, areTaps: false, users, equalPower));
    }

    /// <summary>As <see cref="FromSet"/>, for wideband channels that are given by their impulse responses.</summary>
    /// <param name="channels">Each has a matrix for every delay of 0, 1, 2, … samples.</param>
    /// <param name="users">Keep only the first so many users; all unless set.</param>
    /// <param name="equalPower">Scale each user of each channel to a mean |H_ij|² of 1 over the used tones.</param>
    public static ChannelModel FromTaps(IEnumerable<IReadOnlyList<Channel>> channels, int? users = null, bool equalPower = false)
    {
        ArgumentNullException.ThrowIfNull(channels);
        return new(GivenWidebandChannels.Of(channels, areTaps: true, users, equalPower));
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is ChannelModel other && Identity == other.Identity;

    /// <inheritdoc/>
    public override int GetHashCode() => Identity.GetHashCode(StringComparison.Ordinal);

    /// <inheritdoc/>
    public override string ToString() => Identity;
}
