using Gobmd.Signal.Detectors;

namespace Gobmd.Signal.Generation;

/// <summary>A converter by Bussgang's theorem: a bin's value + dither = the sample + distortion uncorrelated with it.</summary>
internal sealed class BinReadings
{
    // Keeps the values finite for thresholds that no sample ever passes.
    private const double LeastGain = 1e-12;

    public BinReadings(FrontEnd frontEnd)
    {
        double deviation = Math.Sqrt(frontEnd.InputPower);
        var bins = new GaussianBins(frontEnd.Quantizer);
        double gain = Math.Max(bins.Gain(deviation, 0), LeastGain);
        Values = [.. Enumerable.Range(0, bins.Count).Select(bin => deviation * bins.Mean(bin, deviation, 0) / gain)];
        Distortion = 1 / gain - 1;
    }

    public double[] Values { get; }

    /// <summary>The distortion's power over the input's.</summary>
    public double Distortion { get; }
}
