using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>Estimates a narrowband H from pilots, with a <see cref="Training"/> for each kind of converter.</summary>
internal sealed class NarrowbandPilots : IChannelEstimation
{
    private const int EntriesPerChannel = 256;

    private readonly Link link;
    private readonly ChannelSource source;
    private readonly double entryPower;
    private readonly Group[] groups;

    public NarrowbandPilots(Link link, Receiver receiver)
    {
        this.link = link;
        source = link.Source;
        entryPower = source.EntryPower;
        groups = receiver.ForEachAntenna(Prepare);
    }

    [MethodImpl(Compile.Hot)]
    public (IChannelOperator Known, double Error) Estimate(IChannelOperator channel, TrialRandom random)
    {
        Channel truth = channel.ToDense();
        (int antennas, int users) = (link.Antennas, link.Users);
        var estimate = new RealFormEntries(antennas, users);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            double[] h = groups[antenna].Training.Estimate(Training.AntennaOf(truth, antenna), random);
            for (int user = 0; user < users; user++)
                estimate[antenna, user] = new Complex(h[user], h[users + user]);
        }
        double error = AddedError.RelativeError(estimate.Entries, truth, entryPower);
        for (int row = 0; row < truth.Rows; row++)
            Dense.Scale(estimate.Entries.AsSpan(row * truth.Columns, truth.Columns), groups[row % antennas].Gain);
        return (new Channel(truth.Rows, truth.Columns, estimate.Entries, truth.IsComplex), error);
    }

    public double NoiseShare(int antenna) => groups[antenna].NoiseShare;

    // With H = gain·Ĥ + E, and E uncorrelated with Ĥ, a detector can count Ex as noise. The gain undoes the bias of the MAP
    // estimate, which shrinks with σ because signs carry no scale. An MMSE estimate has no such bias.
    private Group Prepare(AntennaGroup antennas)
    {
        var training = new Training(link, antennas.FrontEnd);
        if (link.TrustEstimate)
            return new(training, Gain: 1, NoiseShare: 0);
        EstimateSums sums = Measure(training, antennas);
        double gain = link.Estimator == ChannelEstimator.Map && sums.Cross > 0 ? sums.Cross / sums.Estimate : 1;
        return new(training, gain, sums.Error(gain));
    }

    private EstimateSums Measure(Training training, AntennaGroup group)
    {
        int perChannel = Math.Clamp(EntriesPerChannel / link.Users, 1, group.Count);
        EstimateSums sums = default;
        var random = new TrialRandom(0, 0, CoherenceBlock.MeasuringStream);
        for (int entries = 0; entries < EstimateSums.Entries; entries += perChannel * link.Users)
        {
            Channel channel = source.Draw(link.Antennas, link.Users, random);
            for (int count = 0, first = random.NextIndex(group.Count); count < perChannel; count++)
            {
                double[] h = Training.AntennaOf(channel, group.First + (first + count * group.Count / perChannel) % group.Count);
                double[] found = training.Estimate(h, random);
                for (int j = 0; j < h.Length; j++)
                    sums = sums.Plus(h[j], found[j], entryPower);
            }
        }
        return sums;
    }

    private sealed record Group(Training Training, double Gain, double NoiseShare);
}
