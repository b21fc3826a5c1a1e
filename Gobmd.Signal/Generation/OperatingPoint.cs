using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>A link at one SNR: all that its trials share, which depends on no seed, and their draws.</summary>
internal sealed class OperatingPoint
{
    // The estimator's error is measured on this many entries of H, which gives it to about 1%.
    private const int MeasuredEntries = 16_384, EntriesPerChannel = 256;

    public OperatingPoint(Link link, double snrDb)
    {
        Link = link;
        FrontEnd = new FrontEnd(link, snrDb);
        AssumedNoise = FrontEnd.Noise;
        if (link.Pilots == 0)
            return;
        Training = new Training(link, FrontEnd);
        if (link.TrustEstimate)
            return;

        // With H = gain·Ĥ + E, and E uncorrelated with Ĥ, a detector can count Ex as noise.
        (double truth, double cross, double estimate) = MeasureEstimates(Training);
        if (link.Estimator == ChannelEstimator.Map && cross > 0)
            EstimateGain = cross / estimate;
        double error = truth > 0 ? (truth - 2 * EstimateGain * cross + EstimateGain * EstimateGain * estimate) / truth : 1;
        AssumedNoise = Noise.FromSigma(double.Hypot(FrontEnd.Noise.Sigma, Math.Sqrt(Math.Max(error, 0) * link.SignalPower)));
    }

    public Link Link { get; }

    public FrontEnd FrontEnd { get; }

    /// <summary>Null without pilots.</summary>
    public Training? Training { get; }

    /// <summary>The noise level that detectors are told.</summary>
    public Noise AssumedNoise { get; }

    /// <summary>
    /// Detectors are given the estimate times this. It undoes the bias of the MAP estimate, which shrinks with σ because signs
    /// carry no scale. An MMSE estimate has no such bias.
    /// </summary>
    public double EstimateGain { get; } = 1;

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

    // ‖H‖², ⟨H, Ĥ⟩ and ‖Ĥ‖² over fixed draws. A formula exists only for BLMMSE on signs of Gaussian channels.
    private (double Truth, double Cross, double Estimate) MeasureEstimates(Training training)
    {
        (int antennas, int users) = (Link.Antennas, Link.Users);
        int perChannel = Math.Clamp(EntriesPerChannel / users, 1, antennas);
        double truth = 0, cross = 0, estimate = 0, unit = Link.Channels.Source.EntryPower;
        var random = new TrialRandom(0, 0, CoherenceBlock.MeasuringStream);
        for (int entries = 0; entries < MeasuredEntries; entries += perChannel * users)
        {
            Channel channel = Link.Channels.Source.Draw(antennas, users, random);
            for (int count = 0, first = random.NextIndex(antennas); count < perChannel; count++)
            {
                double[] h = Training.AntennaOf(channel, (first + count * antennas / perChannel) % antennas);
                double[] found = training.Estimate(h, random);
                for (int j = 0; j < h.Length; j++)
                {
                    truth += h[j] * h[j] / unit;
                    cross += h[j] * found[j] / unit;
                    estimate += found[j] * found[j] / unit;
                }
            }
        }
        return (truth, cross, estimate);
    }
}
