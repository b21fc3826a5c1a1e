using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Signal;

/// <summary>A Gaussian noise level, named by its convention so that σ and N0 = 2σ² cannot be confused.</summary>
public readonly record struct Noise
{
    private Noise(double sigma) => Sigma = sigma;

    /// <summary>The standard deviation per real dimension.</summary>
    public double Sigma { get; }

    /// <summary>The variance per complex sample, 2σ².</summary>
    public double N0 => 2 * Sigma * Sigma;

    /// <summary>Noise with standard deviation <paramref name="sigma"/> in each real dimension.</summary>
    public static Noise FromSigma(double sigma) => new(Require.Positive(sigma, "sigma"));

    /// <summary>Noise with variance <paramref name="n0"/> in each complex sample.</summary>
    public static Noise FromN0(double n0) => FromSigma(Math.Sqrt(Require.Positive(n0, "N0") / 2));

    /// <summary>The noise that lies <paramref name="snrDb"/> below a signal of the given power per real dimension.</summary>
    public static Noise FromSnrDb(double snrDb, double signalPower)
    {
        if (!(Math.Abs(snrDb) <= 1000))
            throw Require.Fault($"The SNR must be between -1000 and 1000 dB, but is {snrDb}.");
        Require.Positive(signalPower, "The signal power that an SNR refers to");
        return FromSigma(Math.Sqrt(signalPower) * Math.Pow(10, -snrDb / 20));
    }

    /// <summary>The noise at which E‖Hx‖²/E‖v‖² is <paramref name="snrDb"/> on this channel. QPSK is the default.</summary>
    public static Noise FromSnrDb(double snrDb, Channel H, Modulation? modulation = null)
    {
        ArgumentNullException.ThrowIfNull(H);
        return FromSnrDb(snrDb, H.SignalPower(modulation ?? Modulation.Qpsk));
    }

    /// <inheritdoc cref="FromSnrDb(double, Channel, Modulation)"/>
    public static Noise FromSnrDb(double snrDb, double[,] H, Modulation? modulation = null) =>
        FromSnrDb(snrDb, Channel.From(H), modulation);

    /// <inheritdoc cref="FromSnrDb(double, Channel, Modulation)"/>
    public static Noise FromSnrDb(double snrDb, Complex[,] H, Modulation? modulation = null) =>
        FromSnrDb(snrDb, Channel.From(H), modulation);

    /// <inheritdoc cref="FromSnrDb(double, Channel, Modulation)"/>
    public static Noise FromSnrDb(double snrDb, Matrix<double> H, Modulation? modulation = null) =>
        FromSnrDb(snrDb, Channel.From(H), modulation);

    /// <inheritdoc cref="FromSnrDb(double, Channel, Modulation)"/>
    public static Noise FromSnrDb(double snrDb, Matrix<Complex> H, Modulation? modulation = null) =>
        FromSnrDb(snrDb, Channel.From(H), modulation);
}
