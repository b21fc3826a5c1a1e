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
            double signal = Math.Sqrt(symbols.VariancePerDimension * powers[antenna] / channel.Plan.Tones);
            Deviations[antenna] = double.Hypot(signal, seen[antenna].Sigma);
        }
        Read(seen);
        for (int antenna = 0; antenna < antennas; antenna++)
            Disturbances[antenna] = BussgangModel.Disturbance(Gains[antenna], seen[antenna].Sigma / Deviations[antenna]);
    }

    /// <summary>d, for each antenna.</summary>
    public double[] Deviations { get; }

    /// <summary>g, for each antenna.</summary>
    public double[] Gains { get; }

    /// <summary>The variance of w, for each antenna.</summary>
    public double[] Disturbances { get; }

    /// <summary>u, for each row.</summary>
    public double[] Readings { get; }

    // Sets the readings and the gains.
    [MethodImpl(Compile.Hot)]
    private void Read(Observation seen)
    {
        BinTable[] tables = [.. Deviations.Select((deviation, antenna) => new BinTable(seen.Converter(antenna), deviation))];
        for (int i = 0; i < Readings.Length;)
        {
            for (int antenna = 0; antenna < tables.Length; antenna++, i++)
            {
                (Readings[i], double gain) = tables[antenna].Read(seen.Converter(i), seen.Bins[i], seen.Shift(i));
                Gains[antenna] += gain;
            }
        }
        Dense.Scale(Gains, (double)tables.Length / Readings.Length);
    }

    // Without dither, a bin of an antenna's usual converter has one reading at all times.
    private sealed class BinTable
    {
        private readonly Quantizer usual;
        private readonly GaussianBins bins;
        private readonly double deviation, usualGain;
        private readonly double[] known;

        public BinTable(Quantizer usual, double deviation)
        {
            this.usual = usual;
            this.deviation = deviation;
            bins = new GaussianBins(usual);
            usualGain = bins.Gain(deviation, 0);
            known = new double[bins.Count];
            Array.Fill(known, double.NaN);
        }

        [MethodImpl(Compile.Inline)]
        public (double Reading, double Gain) Read(Quantizer converter, int bin, double shift)
        {
            if (shift == 0 && converter == usual)
                return (double.IsNaN(known[bin]) ? known[bin] = bins.Mean(bin, deviation, 0) : known[bin], usualGain);
            GaussianBins own = bins.For(converter);
            return (own.Mean(bin, deviation, shift), own.Gain(deviation, shift));
        }
    }
}
