using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>A problem together with the symbols that were sent, in real form.</summary>
public sealed record Transmission(DetectionProblem Problem, int[] Sent);

/// <summary>An uplink from which seeded problems are drawn. Unless set otherwise: Rayleigh fading, QPSK and one bit.</summary>
/// <param name="Antennas">Receive antennas; the real form has twice as many rows.</param>
/// <param name="Users">Single-antenna users; the real form has twice as many columns.</param>
public sealed record Link(int Antennas, int Users)
{
    private const double LargestSetting = 1000;

    // Each optional draw has a stream of its own, so switching it on leaves the other draws as they were.
    private const int MainStream = 0, DitherStream = 1, EstimationStream = 2, PriorStream = 3;

    /// <summary>Where each trial's channel comes from.</summary>
    public ChannelModel Channels { get; init; } = ChannelModel.Rayleigh;

    /// <summary>
    /// The detector is given H + E in place of H, where E has independent Gaussian entries and this is E‖E‖²/E‖H‖².
    /// </summary>
    public double EstimationError { get; init; }

    /// <summary>The constellation; QPSK unless set.</summary>
    public Modulation Modulation { get; init; } = Modulation.Qpsk;

    /// <summary>Bits of the uniform converter; one unless set.</summary>
    public int ConverterBits { get; init; } = 1;

    /// <summary>Rising thresholds in place of the uniform converter's, in standard deviations of its input.</summary>
    public IReadOnlyList<double> Thresholds { get; init; } = [];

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

    private double SignalPower => Users * Channels.EntryPower * Modulation.EnergyPerDimension;

    /// <summary>The noise at which E‖Hx‖²/E‖v‖² is <paramref name="snrDb"/>.</summary>
    public Noise NoiseAt(double snrDb)
    {
        Validate();
        return Noise.FromSnrDb(snrDb, SignalPower);
    }

    /// <summary>
    /// One trial. The channel, the symbols and the noise's shape depend only on the seed and the trial's number.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public Transmission Draw(double snrDb, long seed, long trial)
    {
        Noise noise = NoiseAt(snrDb);
        var random = new TrialRandom(seed, trial, MainStream);
        Channel channel = Channels.Draw(Antennas, Users, random);
        var sent = new int[channel.Columns];
        for (int j = 0; j < sent.Length; j++)
            sent[j] = 2 * random.NextIndex(Modulation.Levels) - Modulation.MaxAmplitude;

        Quantizer quantizer = Converter(SignalPower * (1 + Dither * Dither) + noise.Sigma * noise.Sigma);
        double[] dither = Dither > 0 ? DrawDither(new TrialRandom(seed, trial, DitherStream)) : [];
        var bins = new int[channel.Rows];
        for (int i = 0; i < bins.Length; i++)
        {
            double sample = noise.Sigma * random.NextGaussian();
            ReadOnlySpan<double> row = channel.Row(i);
            for (int j = 0; j < row.Length; j++)
                sample += row[j] * sent[j];
            bins[i] = quantizer.Bin(Dither > 0 ? sample - dither[i] : sample);
        }

        Channel known = EstimationError > 0 ? Estimate(channel, new TrialRandom(seed, trial, EstimationStream)) : channel;
        DetectionProblem problem = DetectionProblem.Quantized(known, quantizer, bins, noise).WithModulation(Modulation);
        if (PriorSigma > 0)
            problem = problem.WithPrior(DrawPrior(sent, new TrialRandom(seed, trial, PriorStream)));
        if (KnownUsers > 0)
            problem = problem.WithFixedSymbols(KnownPart(sent));
        return new(problem.WithDither(dither), sent);
    }

    private void Validate()
    {
        if (Channels is null || Modulation is null || Thresholds is null)
            throw Require.Fault($"One of the link's Channels, Modulation and Thresholds is null.");
        if (Antennas < 1 || Users < 1)
            throw Require.Fault($"A link needs at least one antenna and one user, not {Antennas} and {Users}.");
        Channels.RequireSize(Antennas, Users);
        RequireModest(Dither, "The dither");
        RequireModest(EstimationError, "The estimation error");
        RequireModest(PriorSigma, "The priors' sigma");
        if (KnownUsers < 0 || KnownUsers >= Users)
            throw Require.Fault($"Of {Users} users, 0 to {Users - 1} can be known, not {KnownUsers}.");
        if (Thresholds.Count > 0 && ConverterBits != 1)
            throw Require.Fault($"Give the converter either thresholds or a number of bits, not both.");
    }

    private static void RequireModest(double value, string name)
    {
        if (value is not (>= 0 and <= LargestSetting))
            throw Require.Fault($"{name} must be between 0 and {LargestSetting}, but is {value}.");
    }

    private Quantizer Converter(double inputPower)
    {
        if (Thresholds.Count == 0)
            return Quantizer.Uniform(ConverterBits, inputPower);
        // Checked before they are scaled, so that a fault quotes the caller's own numbers.
        Quantizer unscaled = Quantizer.FromThresholds([.. Thresholds]);
        return Quantizer.FromThresholds([.. unscaled.Thresholds.Select(threshold => threshold * Math.Sqrt(inputPower))]);
    }

    private double[] DrawDither(TrialRandom random) =>
        [.. Enumerable.Range(0, 2 * Antennas).Select(_ => Dither * Math.Sqrt(SignalPower) * random.NextGaussian())];

    private Channel Estimate(Channel channel, TrialRandom random)
    {
        double[] entries = ChannelModel.Rayleigh.DrawEntries(Antennas, Users, random);
        double size = Math.Sqrt(EstimationError * Channels.EntryPower);
        for (int k = 0; k < entries.Length; k++)
            entries[k] = channel.Entries[k] + size * entries[k];
        return new(channel.Rows, channel.Columns, entries, channel.IsComplex);
    }

    private double[] DrawPrior(int[] sent, TrialRandom random) =>
    [
        .. from symbol in sent
           from position in Enumerable.Range(0, Modulation.BitsPerDimension)
           select PriorSigma * (PriorSigma * (0.5 - Modulation.Bit(symbol, position)) + random.NextGaussian()),
    ];

    private int[] KnownPart(int[] sent) => [.. sent.Select((symbol, j) => j % Users < KnownUsers ? symbol : 0)];
}
