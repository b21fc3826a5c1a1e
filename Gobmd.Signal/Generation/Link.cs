namespace Gobmd.Signal.Generation;

/// <summary>A problem together with the symbols that were sent, in real form.</summary>
public sealed record Transmission(DetectionProblem Problem, int[] Sent);

/// <summary>An uplink with i.i.d. CN(0, 1) channel entries, from which seeded problems are drawn.</summary>
/// <param name="Antennas">Receive antennas; the real form has twice as many rows.</param>
/// <param name="Users">Single-antenna users; the real form has twice as many columns.</param>
public sealed record Link(int Antennas, int Users)
{
    /// <summary>The constellation; QPSK unless set.</summary>
    public Modulation Modulation { get; init; } = Modulation.Qpsk;

    /// <summary>Bits of the uniform converter; one unless set.</summary>
    public int Bits { get; init; } = 1;

    /// <summary>The standard deviation of known Gaussian dither, as a fraction of the received signal's; none unless set.</summary>
    public double Dither { get; init; }

    private double SignalPower => Users * Modulation.Energy;

    /// <summary>The noise at which E‖Hx‖²/E‖v‖² is <paramref name="snrDb"/>.</summary>
    public Noise NoiseAt(double snrDb) => Noise.FromSnrDb(snrDb, SignalPower);

    /// <summary>One trial. The channel, the symbols and the noise's shape depend only on the seed and the trial's number.</summary>
    public Transmission Draw(double snrDb, long seed, long trial)
    {
        Channel.RequireSize(2L * Antennas, 2L * Users);
        int rows = 2 * Antennas, columns = 2 * Users;
        var random = new TrialRandom(seed, trial, 0);
        var entries = new double[rows * columns];
        for (int i = 0; i < Antennas; i++)
        {
            for (int j = 0; j < Users; j++)
            {
                double re = random.NextGaussian() * Math.Sqrt(0.5), im = random.NextGaussian() * Math.Sqrt(0.5);
                entries[i * columns + j] = entries[(Antennas + i) * columns + Users + j] = re;
                (entries[(Antennas + i) * columns + j], entries[i * columns + Users + j]) = (im, -im);
            }
        }
        var channel = new Channel(rows, columns, entries, isComplex: true);
        int[] sent = [.. Enumerable.Range(0, columns).Select(_ => 2 * random.NextIndex(Modulation.Levels) - Modulation.MaxAmplitude)];
        Noise noise = NoiseAt(snrDb);
        var quantizer = Quantizer.Uniform(Bits, SignalPower * (1 + Dither * Dither) + noise.Sigma * noise.Sigma);
        var dither = new double[Dither > 0 ? rows : 0];
        var bins = new int[rows];
        for (int i = 0; i < rows; i++)
        {
            double sample = noise.Sigma * random.NextGaussian();
            for (int j = 0; j < columns; j++)
                sample += entries[i * columns + j] * sent[j];
            if (Dither > 0)
                sample -= dither[i] = Dither * Math.Sqrt(SignalPower) * random.NextGaussian();
            bins[i] = quantizer.Bin(sample);
        }
        return new(DetectionProblem.Quantized(channel, quantizer, bins, noise).WithModulation(Modulation).WithDither(dither), sent);
    }
}
