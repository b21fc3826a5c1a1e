using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>Sends a link's pilots and estimates its channel from them, one antenna at a time.</summary>
/// <remarks>
/// An antenna's channel is h = [Re; Im] over the users, and it hears P·h, where P is the real form of the pilots. User u,
/// counted from 1, sends column u of the DFT matrix, counted from 0. The estimators know each user's mean power, and take the
/// entries of h as independent Gaussians.
/// </remarks>
internal sealed class Training
{
    private readonly FrontEnd frontEnd;
    private readonly double[][] pilots;
    private readonly BussgangEstimator linear;
    private readonly MapEstimator? map;

    public Training(Link link, FrontEnd frontEnd)
    {
        this.frontEnd = frontEnd;
        pilots = Columns(link.Pilots, link.Users, Math.Sqrt(2 * link.Modulation.EnergyPerDimension));
        ChannelSource source = link.Source;
        double[] variances = [.. Enumerable.Range(0, pilots.Length).Select(j => source.UserPower(j % link.Users) / 2)];
        linear = new BussgangEstimator(pilots, variances, frontEnd);
        if (link.Estimator == ChannelEstimator.Map)
            map = new MapEstimator(pilots, variances, frontEnd, link.SignalPower);
    }

    public static double[] AntennaOf(Channel channel, int antenna) =>
        [.. channel.Row(antenna)[..(channel.Columns / 2)], .. channel.Row(channel.Rows / 2 + antenna)[..(channel.Columns / 2)]];

    /// <summary>The estimate of one antenna's channel.</summary>
    [MethodImpl(Compile.Hot)]
    public double[] Estimate(double[] h, TrialRandom random)
    {
        double[] samples = frontEnd.DrawNoise(pilots[0].Length, random);
        double[] dither = frontEnd.HasDither ? frontEnd.DrawDither(samples.Length, random) : [];
        for (int j = 0; j < h.Length; j++)
            DoubleKernels.AddScaled(samples, h[j], pilots[j]);
        int[] bins = frontEnd.Convert(samples, dither);
        double[] estimate = linear.Estimate(bins, dither);
        return map?.Estimate(bins, dither, estimate) ?? estimate;
    }

    private static double[][] Columns(int length, int users, double amplitude)
    {
        var columns = new double[2 * users][];
        for (int user = 0; user < users; user++)
        {
            double[] left = columns[user] = new double[2 * length], right = columns[users + user] = new double[2 * length];
            for (int t = 0; t < length; t++)
            {
                (double sin, double cos) = double.SinCosPi(-2.0 * (t * (user + 1) % length) / length);
                left[t] = right[length + t] = amplitude * cos;
                (left[length + t], right[t]) = (amplitude * sin, -amplitude * sin);
            }
        }
        return columns;
    }
}
