using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>One draw of a link's channel and of what the receiver knows of it, held for any number of symbol times.</summary>
internal sealed class CoherenceBlock
{
    // Each optional draw has a stream of its own, so switching it on leaves the other draws as they were.
    // Block b has these streams plus 256·b. Streams 16 to 255 are free for what a trial sends.
    public const int MeasuringStream = 4, PilotStream = 5;
    private const int MainStream = 0, DitherStream = 1, EstimationStream = 2, PriorStream = 3, StreamsPerBlock = 256;

    private readonly OperatingPoint point;
    private readonly Link link;
    private readonly IChannelOperator channel, known;
    private readonly TrialRandom main;
    private readonly TrialRandom? dithers, priors;

    [MethodImpl(Compile.Hot)]
    public CoherenceBlock(OperatingPoint point, long seed, long trial, int block)
    {
        (this.point, link) = (point, point.Link);
        main = Stream(MainStream);
        dithers = link.Dither > 0 ? Stream(DitherStream) : null;
        priors = link.PriorSigma > 0 ? Stream(PriorStream) : null;
        known = channel = point.DrawChannel(main);
        if (point.Estimation is not null)
            (known, EstimationError) = point.Estimation.Estimate(channel, Stream(EstimationStream));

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
        FrontEnd frontEnd = point.Receiver.FrontEnd;
        double[] samples = frontEnd.DrawNoise(channel.Rows, main);
        double[] dither = dithers is null ? [] : frontEnd.DrawDither(channel.Rows, dithers);
        AddSignal(samples, sent);

        DetectionProblem problem = point.Pose(known, point.Receiver.Convert(samples, dither));
        if (link.Modulation != Modulation.Qpsk)
            problem = problem.WithModulation(link.Modulation, hasRealUsers: false);
        if (priors is not null)
            problem = problem.WithPrior(DrawPrior(sent, priors));
        if (link.KnownUsers > 0)
            problem = problem.WithFixedSymbols(KnownPart(sent));
        return dithers is null ? problem : problem.WithDither(dither);
    }

    [MethodImpl(Compile.Hot)]
    private void AddSignal(double[] samples, int[] sent)
    {
        Span<double> x = channel.Columns <= Channel.MaxColumns ? stackalloc double[channel.Columns] : new double[channel.Columns];
        Alphabet.Place(sent, x);
        channel.Apply(x, samples);
    }

    private double[] DrawPrior(int[] sent, TrialRandom random)
    {
        int count = sent.Length * Alphabet.Bits;
        var prior = new double[count + count % 2];
        random.FillGaussian(prior);
        Array.Resize(ref prior, count);
        for (int k = 0; k < prior.Length; k++)
            prior[k] = link.PriorSigma * (link.PriorSigma * (0.5 - Alphabet.Bit(sent, k)) + prior[k]);
        return prior;
    }

    private int[] KnownPart(int[] sent) =>
        [.. sent.Select((symbol, j) => j % link.Users < link.KnownUsers ? symbol : Alphabet.Unknown)];
}
