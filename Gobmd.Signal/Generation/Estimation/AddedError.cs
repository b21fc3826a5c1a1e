using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>H + E, where E has independent Gaussian entries, on every tone too.</summary>
internal sealed class AddedError(Link link) : IChannelEstimation
{
    private readonly double entryPower = link.Source.EntryPower;

    private double Deviation => Math.Sqrt(link.EstimationError * entryPower);

    public (IChannelOperator Known, double Error) Estimate(IChannelOperator channel, TrialRandom random)
    {
        if (channel is ToneChannel tones)
        {
            Channel[] errors = [.. tones.Plan.Used.Select(_ => DrawError(random))];
            ToneChannel known = tones.Plus(Deviation, ToneChannel.FromResponses(tones.Plan, errors));
            return (known, known.MeanSquareGap(tones) / entryPower);
        }
        Channel truth = channel.ToDense();
        double[] entries = truth.Entries.ToArray();
        DoubleKernels.AddScaled(entries, Deviation, DrawError(random).Entries);
        return (new Channel(truth.Rows, truth.Columns, entries, truth.IsComplex), RelativeError(entries, truth, entryPower));
    }

    public double NoiseShare(int antenna) => 0;

    /// <summary>‖Ĥ − H‖²/E‖H‖² of an estimate in real form.</summary>
    public static double RelativeError(ReadOnlySpan<double> estimate, Channel channel, double entryPower)
    {
        ReadOnlySpan<double> truth = channel.Entries;
        double error = 0, perUnit = 1 / Math.Sqrt(entryPower);
        for (int k = 0; k < estimate.Length; k++)
        {
            double gap = (estimate[k] - truth[k]) * perUnit;
            error += gap * gap;
        }
        return error / (estimate.Length / 2.0);
    }

    private Channel DrawError(TrialRandom random) => ChannelModel.Rayleigh.Source.Draw(link.Antennas, link.Users, random);
}
