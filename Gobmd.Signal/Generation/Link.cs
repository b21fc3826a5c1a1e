using System.Collections.ObjectModel;
using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Generation;

/// <summary>A problem together with the x that was sent: amplitudes in real form, or off the grid indices of points.</summary>
public sealed record Transmission(DetectionProblem Problem, int[] Sent)
{
    /// <inheritdoc cref="CoherenceBlock.EstimationError"/>
    internal double EstimationError { get; init; }
}

/// <summary>How the receiver estimates H from its quantised pilots.</summary>
public enum ChannelEstimator
{
    /// <summary>The Bussgang linear MMSE estimate.</summary>
    Blmmse,

    /// <summary>The most probable channel, under a Gaussian prior and the converters' exact likelihood.</summary>
    Map,
}

/// <summary>An uplink from which seeded problems are drawn. Unless set otherwise: Rayleigh fading, QPSK and one bit.</summary>
/// <param name="Antennas">Receive antennas; the real form has twice as many rows for each tone.</param>
/// <param name="Users">Single-antenna users; the real form has twice as many columns for each used tone.</param>
public sealed record Link(int Antennas, int Users)
{
    private OperatingPointCache points;

    /// <summary>Where each trial's channel comes from.</summary>
    public ChannelModel Channels { get; init; } = ChannelModel.Rayleigh;

    /// <summary>
    /// The detector is given H + E in place of H, where E has independent Gaussian entries and this is E‖E‖²/E‖H‖².
    /// </summary>
    public double EstimationError { get; init; }

    /// <summary>
    /// With a value above zero, the users first send so many DFT pilots with the energy of a data symbol, through the data's
    /// noise and converters. The detector is given the estimate of H, and a noise level that allows for its error.
    /// </summary>
    public int Pilots { get; init; }

    /// <summary>How H is estimated from the <see cref="Pilots"/>; BLMMSE unless set.</summary>
    public ChannelEstimator Estimator { get; init; }

    /// <summary>With <see cref="Pilots"/>: give the detector the bare noise level, as if the estimate were the truth.</summary>
    public bool TrustEstimate { get; init; }

    /// <summary>The constellation; QPSK unless set.</summary>
    public Modulation Modulation { get; init; } = Modulation.Qpsk;

    /// <summary>Bits of the uniform converter; one unless set.</summary>
    public int ConverterBits { get; init; } = 1;

    /// <summary>Rising thresholds in place of the uniform converter's, in standard deviations of its input.</summary>
    public IReadOnlyList<double> Thresholds { get; init => field = value is null ? null! : new Numbers(value); } =
        new Numbers([]);

    /// <summary>
    /// The standard deviation of known Gaussian dither, as a fraction of the received signal's; none unless set.
    /// </summary>
    public double Dither { get; init; }

    /// <summary>
    /// With a value s above zero, each bit comes with a prior LLR drawn from N(±s²/2, s²), as from a decoder in an EXIT chart.
    /// </summary>
    public double PriorSigma { get; init; }

    /// <summary>How many users, counted from the first, send symbols that the detector is told.</summary>
    public int KnownUsers { get; init; }

    /// <summary>Whether detectors are given the true channel and noise level.</summary>
    internal bool KnowsChannel => Pilots == 0 && EstimationError == 0;

    /// <summary>With more than one, a trial is an OFDM symbol of so many tones, quantised in time.</summary>
    public int Tones { get; init; } = 1;

    /// <summary>How many of the <see cref="Tones"/>, around the centre, carry data; all unless set.</summary>
    public int? UsedTones { get; init; }

    /// <summary>The length of the channel's impulse response, in samples; 1 unless set.</summary>
    public int Taps { get; init; } = 1;

    /// <summary>How many antennas, counted from the first, have the uniform converter of <see cref="FineBits"/>.</summary>
    public int FineAntennas { get; init; }

    /// <summary>Bits of the converters of the <see cref="FineAntennas"/>.</summary>
    public int FineBits { get; init; }

    /// <summary>
    /// A gain in dB on each user's channel; none unless set. The SNR is that of all users together, so only differences matter.
    /// </summary>
    public IReadOnlyList<double> UserPowersDb { get; init => field = value is null ? null! : new Numbers(value); } =
        new Numbers([]);

    internal LinkShape Shape => new(Antennas, Users, Tones, UsedTones ?? Tones, Taps);

    /// <summary>The <see cref="Channels"/> on this link's tones, and with its users' powers.</summary>
    internal ChannelSource Source
    {
        get
        {
            ChannelSource source = Channels.Source.On(Tones, Shape.UsedTones);
            return UserPowersDb.Count == 0
                ? source
                : new WeightedUsers(source, [.. UserPowersDb.Select(power => Math.Pow(10, power / 20))]);
        }
    }

    /// <summary>The mean power of one real, noise-free sample.</summary>
    internal double SignalPower
    {
        get
        {
            ChannelSource source = Source;
            double power = Users * source.EntryPower * Modulation.EnergyPerDimension;
            // Correlated users add up coherently in the part of their symbols that is the points' mean.
            if (!Modulation.IsGrid && PointMoments.Of(Modulation) is { IsCentred: false, Mean.Magnitude: double mean })
                power += mean * mean / 2 * (source.SumPower([.. Enumerable.Repeat(1.0, Users)]) - Users * source.EntryPower);
            return power * ((double)Shape.UsedTones / Tones);
        }
    }

    /// <summary>The noise at which E‖Hx‖²/E‖v‖² is <paramref name="snrDb"/>.</summary>
    public Noise NoiseAt(double snrDb)
    {
        Validate();
        return Noise.FromSnrDb(snrDb, SignalPower);
    }

    /// <summary>
    /// One trial. The channel, the symbols and the noise's shape depend only on the seed and the trial's number.
    /// </summary>
    /// <remarks>A link remembers what it has worked out for an SNR, so keep one link for all the trials of a loop.</remarks>
    public Transmission Draw(double snrDb, long seed, long trial) => At(snrDb).Draw(seed, trial);

    /// <summary>The link at one SNR, from which its trials are drawn.</summary>
    internal OperatingPoint At(double snrDb) => points.At(this, snrDb);

    /// <summary>
    /// The same trials for a receiver that knows the channel and the noise level. Bounds rest on it, so it must undo every
    /// setting by which a detector's problem differs from the truth.
    /// </summary>
    internal Link WithKnownChannel() =>
        this with { EstimationError = 0, Pilots = 0, Estimator = default, TrustEstimate = false, points = default };

    /// <summary>A copy that holds on to none of this link's channels or pilots.</summary>
    internal Link WithoutChannels() => this with { Channels = ChannelModel.Rayleigh, points = default };

    internal void Validate()
    {
        if (Channels is null || Modulation is null || Thresholds is null || UserPowersDb is null)
            throw Require.Fault($"One of the link's Channels, Modulation, Thresholds and UserPowersDb is null.");
        if (Antennas < 1 || Users < 1)
            throw Require.Fault($"A link needs at least one antenna and one user, not {Antennas} and {Users}.");
        Channel.RequireSize(2L * Antennas, 2L * Users);
        LinkSettings.Table.Check(this);
        Channels.Source.RequireShape(Shape);
        Shape.Validate();
        ValidateFineAntennas();
        ValidateUserPowers();
        ValidatePoints();
        if (KnownUsers < 0 || KnownUsers >= Users)
            throw Require.Fault($"Of {Users} users, 0 to {Users - 1} can be known, not {KnownUsers}.");
        if (Thresholds.Count > 0 && ConverterBits != 1)
            throw Require.Fault($"Give the converter either thresholds or a number of bits, not both.");
        if (Pilots != 0)
            ValidatePilots();
        else if (TrustEstimate || Estimator != ChannelEstimator.Blmmse)
            throw Require.Fault($"`{(TrustEstimate ? "trust-estimate" : "estimator")}` goes with `pilots`.");
    }

    private void ValidateFineAntennas()
    {
        if ((FineAntennas == 0) != (FineBits == 0))
            throw Require.Fault($"`fine-antennas` and `fine-bits` go together.");
        if (FineAntennas > Antennas)
            throw Require.Fault($"`fine-antennas` is {FineAntennas}, but there are only {Antennas} antennas.");
        // A problem drops thresholds that are out of reach only where all its rows share them.
        if (FineAntennas > 0 && Thresholds.Any(threshold => Math.Abs(threshold) > 1000))
            throw Require.Fault($"With `fine-antennas`, `thresholds` must lie between -1000 and 1000.");
    }

    private void ValidateUserPowers()
    {
        if (UserPowersDb.Count > 0 && UserPowersDb.Count != Users)
            throw Require.Fault($"`user-powers` has {UserPowersDb.Count} entries, but there are {Users} users.");
        foreach ((int user, double power) in UserPowersDb.Index().Where(each => !(Math.Abs(each.Item) <= 200)))
            throw Require.Fault($"`user-powers` holds {power} at {Require.Entry(user)}; it must be between -200 and 200 dB.");
    }

    // Other points would use a user's two columns unequally, and the SNR rests on the mean power of both.
    private void ValidatePoints()
    {
        if (Modulation.IsGrid || PointMoments.Of(Modulation) is { IsCentred: true, IsCircular: true })
            return;
        if (!Channels.Source.HasComplexForm)
            throw Require.Fault($"{Modulation} needs complex channels, but a real matrix of the set is not [Re -Im; Im Re].");
    }

    private void ValidatePilots()
    {
        if (Shape.IsWideband && Estimator == ChannelEstimator.Map)
            throw Require.Fault($"`estimator` map does not go with `tones`. Use blmmse, which uses the limited delay.");
        if (Pilots < Users)
            throw Require.Fault($"`pilots` {Pilots} is too few: {Users} users need at least {Users} pilots.");
        if (EstimationError > 0)
            throw Require.Fault($"`estimation-error` does not go with `pilots`, whose estimate has an error of its own.");
        if (!Channels.Source.HasComplexForm)
            throw Require.Fault($"`pilots` needs complex channels, but a real matrix of the set is not [Re -Im; Im Re].");
    }

    // A copy that compares by its entries, so that the record does.
    private sealed class Numbers(IEnumerable<double> values) : ReadOnlyCollection<double>([.. values])
    {
        public override bool Equals(object? obj) => obj is Numbers other && this.SequenceEqual(other);

        public override int GetHashCode() => this.Aggregate(0, HashCode.Combine);

        public override string ToString() => $"[{string.Join(", ", this)}]";
    }
}
