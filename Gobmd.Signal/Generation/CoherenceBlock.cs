using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>One draw of a link's channel and of what the receiver knows of it, held for any number of symbol times.</summary>
internal sealed class CoherenceBlock
{
    // Each optional draw has a stream of its own, so switching it on leaves the other draws as they were.
    // Block b has these streams plus 256·b. Streams 16 to 255 are free for what a trial sends.
    public const int MeasuringStream = 4;
    private const int MainStream = 0, DitherStream = 1, EstimationStream = 2, PriorStream = 3, StreamsPerBlock = 256;

    private readonly OperatingPoint point;
    private readonly Link link;
    private readonly Channel channel, known;
    private readonly TrialRandom main;
    private readonly TrialRandom? dithers, priors;

    [MethodImpl(Compile.Hot)]
    public CoherenceBlock(OperatingPoint point, long seed, long trial, int block)
    {
        (this.point, link) = (point, point.Link);
        main = Stream(MainStream);
        dithers = link.Dither > 0 ? Stream(DitherStream) : null;
        priors = link.PriorSigma > 0 ? Stream(PriorStream) : null;
        known = channel = link.Channels.Source.Draw(link.Antennas, link.Users, main);
        if (point.Training is null && link.EstimationError == 0)
            return;

        double[] estimate = point.Training?.Estimate(channel, Stream(EstimationStream)) ?? Perturb(Stream(EstimationStream));
        ReadOnlySpan<double> truth = channel.Entries;
        double error = 0, perUnit = 1 / Math.Sqrt(link.Channels.Source.EntryPower);
        for (int k = 0; k < estimate.Length; k++)
        {
            double gap = (estimate[k] - truth[k]) * perUnit;
            error += gap * gap;
            estimate[k] *= point.EstimateGain;
        }
        EstimationError = error / (2.0 * link.Antennas * link.Users);
        known = new(channel.Rows, channel.Columns, estimate, channel.IsComplex);

        TrialRandom Stream(int stream) => new(seed, trial, (long)block * StreamsPerBlock + stream);
    }

    /// <summary>‖Ĥ − H‖²/E‖H‖² in this draw, whose mean is the estimate's normalised MSE; 0 if H is known.</summary>
    public double EstimationError { get; }

    private Alphabet Alphabet => link.Modulation.Alphabet;

    /// <summary>Uniform symbols.</summary>
    [MethodImpl(Compile.Hot)]
    public int[] DrawSymbols()
    {
        var symbols = new int[channel.Columns / Alphabet.Dimensions];
        for (int j = 0; j < symbols.Length; j++)
            symbols[j] = Alphabet.Symbol(main.NextIndex(Alphabet.Size));
        return symbols;
    }

    /// <summary>The problem of the next symbol time, with fresh noise and dither, when these symbols are sent.</summary>
    [MethodImpl(Compile.Hot)]
    public DetectionProblem Receive(int[] sent)
    {
        FrontEnd frontEnd = point.FrontEnd;
        double[] samples = frontEnd.DrawNoise(channel.Rows, main);
        double[] dither = dithers is null ? [] : frontEnd.DrawDither(channel.Rows, dithers);
        AddSignal(samples, sent);

        int[] bins = frontEnd.Convert(samples, dither);
        DetectionProblem problem = DetectionProblem.Quantized(known, frontEnd.Quantizer, bins, point.AssumedNoise);
        if (link.Modulation != Modulation.Qpsk)
            problem = problem.WithModulation(link.Modulation);
        if (priors is not null)
            problem = problem.WithPrior(DrawPrior(sent, priors));
        if (link.KnownUsers > 0)
            problem = problem.WithFixedSymbols(KnownPart(sent));
        return dithers is null ? problem : problem.WithDither(dither);
    }

    [MethodImpl(Compile.Hot)]
    private void AddSignal(double[] samples, int[] sent)
    {
        IChannelOperator map = channel;
        Span<double> x = stackalloc double[map.Columns];
        Alphabet.Place(sent, x);
        map.Apply(x, samples);
    }

    private double[] Perturb(TrialRandom random)
    {
        double[] entries = channel.Entries.ToArray();
        Channel error = ChannelModel.Rayleigh.Source.Draw(link.Antennas, link.Users, random);
        DoubleKernels.AddScaled(entries, Math.Sqrt(link.EstimationError * link.Channels.Source.EntryPower), error.Entries);
        return entries;
    }

    private double[] DrawPrior(int[] sent, TrialRandom random)
    {
        var prior = new double[sent.Length * Alphabet.Bits];
        random.FillGaussian(prior);
        for (int k = 0; k < prior.Length; k++)
            prior[k] = link.PriorSigma * (link.PriorSigma * (0.5 - Alphabet.Bit(sent, k)) + prior[k]);
        return prior;
    }

    private int[] KnownPart(int[] sent) =>
        [.. sent.Select((symbol, j) => j % link.Users < link.KnownUsers ? symbol : Alphabet.Unknown)];
}
