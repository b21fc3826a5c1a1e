using System.Runtime.CompilerServices;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Generation;

/// <summary>The Bussgang linear MMSE estimate of one antenna's channel (Li et al., 2017).</summary>
/// <remarks>
/// Each bin is read so that reading + dither = P·h + noise + distortion. DFT pilots make the covariance of all three
/// circulant, with the pilots as its eigenvectors, so the estimate is a weighted correlation with each of them.
/// </remarks>
internal sealed class BussgangEstimator
{
    private readonly double[][] pilots;
    private readonly double[] readings, weights;

    /// <summary>For the columns of P, and the variance of each entry of h.</summary>
    public BussgangEstimator(double[][] pilots, double[] variances, FrontEnd frontEnd)
    {
        this.pilots = pilots;
        double power = frontEnd.InputPower, amplitude = pilots[0][0];
        var bins = new BinReadings(frontEnd);
        readings = bins.Values;

        // The first column of the distortion's covariance, over the input power: by the arcsine law for signs, or else white.
        int users = pilots.Length / 2;
        var distortion = new double[pilots[0].Length];
        for (int user = 0; frontEnd.Quantizer.IsSign && user < users; user++)
            AddScaled(distortion, amplitude * variances[user] / power, pilots[user]);
        foreach (ref double correlation in distortion.AsSpan())
            correlation = Math.Asin(Math.Clamp(correlation, -1, 1)) - correlation;
        distortion[0] = bins.Distortion;

        weights = new double[pilots.Length];
        for (int j = 0; j < weights.Length; j++)
        {
            double spectrum = Math.Max(Dot(pilots[j % users], distortion) / amplitude, 0);
            double disturbance = frontEnd.Noise.Sigma * frontEnd.Noise.Sigma + power * spectrum;
            weights[j] = variances[j] / (variances[j] * Dot(pilots[j], pilots[j]) + disturbance);
        }
    }

    [MethodImpl(Compile.Hot)]
    public double[] Estimate(int[] bins, double[] dither)
    {
        double[] samples = new double[bins.Length], estimate = new double[pilots.Length];
        for (int i = 0; i < samples.Length; i++)
            samples[i] = readings[bins[i]] + (dither.Length > 0 ? dither[i] : 0);
        for (int j = 0; j < estimate.Length; j++)
            estimate[j] = weights[j] * Dot(pilots[j], samples);
        return estimate;
    }
}
