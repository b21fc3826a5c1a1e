using System.Runtime.CompilerServices;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Detectors;

/// <summary>An OFDM symbol as the <see cref="BussgangModel"/> sees it, with one deviation and gain for each antenna.</summary>
/// <remarks>
/// Both are means over the antenna's time samples, and the distortion is taken as white. The DFT then parts the tones.
/// </remarks>
internal sealed class ToneModel
{
    [MethodImpl(Compile.Hot)]
    public ToneModel(DetectionProblem problem, ToneChannel channel, RealSymbols symbols)
    {
        Observation seen = symbols.Centred(problem);
        int antennas = channel.Antennas;
        double[] powers = channel.AntennaPowers();
        Deviations = new double[antennas];
        Gains = new double[antennas];
        Disturbances = new double[antennas];
        Readings = GC.AllocateUninitializedArray<double>(seen.Count);
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            double sigma = seen[antenna].Sigma;
            double signal = Math.Sqrt(symbols.VariancePerDimension * powers[antenna] / channel.Plan.Tones);
            Deviations[antenna] = double.Hypot(signal, sigma);
            Gains[antenna] = Read(seen, antenna);
            Disturbances[antenna] = BussgangModel.Disturbance(Gains[antenna], sigma / Deviations[antenna]);
        }
    }

    /// <summary>d, for each antenna.</summary>
    public double[] Deviations { get; }

    /// <summary>g, for each antenna.</summary>
    public double[] Gains { get; }

    /// <summary>The variance of w, for each antenna.</summary>
    public double[] Disturbances { get; }

    /// <summary>u, for each row.</summary>
    public double[] Readings { get; }

    // Sets an antenna's readings, and returns its mean gain. Without dither, a bin has one reading at all times.
    [MethodImpl(Compile.Hot)]
    private double Read(Observation seen, int antenna)
    {
        Quantizer usual = seen.Converter(antenna);
        var bins = new GaussianBins(usual);
        double deviation = Deviations[antenna], usualGain = bins.Gain(deviation, 0), gains = 0;
        var known = new double[bins.Count];
        Array.Fill(known, double.NaN);
        for (int i = antenna; i < Readings.Length; i += Deviations.Length)
        {
            int bin = seen.Bins[i];
            if (seen.Dither.IsEmpty && seen.Converter(i) == usual)
            {
                Readings[i] = double.IsNaN(known[bin]) ? known[bin] = bins.Mean(bin, deviation, 0) : known[bin];
                gains += usualGain;
                continue;
            }
            GaussianBins own = bins.For(seen.Converter(i));
            Readings[i] = own.Mean(bin, deviation, seen.Shift(i));
            gains += own.Gain(deviation, seen.Shift(i));
        }
        return gains / (Readings.Length / Deviations.Length);
    }
}
