using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>A link at one SNR: all that its trials share, which depends on no seed, and their draws.</summary>
internal sealed class OperatingPoint
{
    private readonly ChannelSource source;
    private readonly TonePlan? plan;
    private readonly double snrDb;

    // What detectors are told: the least noise level, and if the antennas differ, each row's converter and share of it.
    private readonly Noise assumedNoise;
    private readonly ImmutableArray<Quantizer> converters = [];
    private readonly ImmutableArray<double> noiseRatios = [];

    public OperatingPoint(Link link, double snrDb)
    {
        Link = link;
        this.snrDb = snrDb;
        Receiver = new Receiver(link, snrDb);
        source = link.Source;
        plan = link.Shape.IsWideband ? TonePlan.Centred(link.Tones, link.Shape.UsedTones) : null;
        if (link.Pilots > 0)
            Estimation = plan is null ? new NarrowbandPilots(link, Receiver) : new WidebandPilots(link, Receiver, plan);
        else if (link.EstimationError > 0)
            Estimation = new AddedError(link);

        double[] sigmas = Receiver.ForEachAntenna(group => AssumedSigma(group.First));
        assumedNoise = Noise.FromSigma(sigmas.Min());
        if (!Receiver.HasOneConverter)
            converters = ForEachRow(Receiver.ForEachAntenna(group => group.FrontEnd.Quantizer));
        if (sigmas.Max() > assumedNoise.Sigma)
            noiseRatios = ForEachRow(Array.ConvertAll(sigmas, sigma => sigma / assumedNoise.Sigma));
    }

    public Link Link { get; }

    public Receiver Receiver { get; }

    /// <summary>Null if the receiver is told H.</summary>
    public IChannelEstimation? Estimation { get; }

    /// <inheritdoc cref="Link.WithKnownChannel"/>
    public OperatingPoint WithKnownChannel => field ??= new(Link.WithKnownChannel(), snrDb);

    /// <inheritdoc cref="Link.Draw"/>
    [MethodImpl(Compile.Hot)]
    public Transmission Draw(long seed, long trial)
    {
        CoherenceBlock block = DrawBlock(seed, trial, block: 0);
        int[] sent = block.DrawSymbols();
        return new(block.Receive(sent), sent) { EstimationError = block.EstimationError };
    }

    /// <summary>One of a trial's channels, with its pilots, over which any number of vectors can then be sent.</summary>
    public CoherenceBlock DrawBlock(long seed, long trial, int block) => new(this, seed, trial, block);

    public IChannelOperator DrawChannel(TrialRandom random) =>
        plan is null ? source.Draw(Link.Antennas, Link.Users, random) : source.Draw(Link.Shape, plan, random);

    /// <summary>The problem of these bins, with the converters and the noise that detectors are told.</summary>
    [MethodImpl(Compile.Hot)]
    public DetectionProblem Pose(IChannelOperator known, int[] bins)
    {
        DetectionProblem problem = DetectionProblem.Quantized(known, Receiver.FrontEnd.Quantizer, bins, assumedNoise);
        return converters.IsEmpty
            ? problem
            : problem.With(problem.Observation with { Converters = converters, NoiseRatios = noiseRatios });
    }

    private double AssumedSigma(int antenna)
    {
        double sigma = Receiver.FrontEnd.Noise.Sigma, share = Estimation?.NoiseShare(antenna) ?? 0;
        return share > 0 ? double.Hypot(sigma, Math.Sqrt(share * Link.SignalPower)) : sigma;
    }

    private ImmutableArray<T> ForEachRow<T>(T[] byAntenna) =>
        [.. Enumerable.Repeat(byAntenna, 2 * Link.Tones).SelectMany(each => each)];
}
