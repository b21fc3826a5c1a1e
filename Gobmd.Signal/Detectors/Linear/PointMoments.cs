using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// The first two moments of points off the grid: a symbol is mean + Σ_k axis_k·s_k, where its whitened coordinates s_k are real,
/// uncorrelated and of unit variance. Points on a line, such as BPSK's, have one axis, and all others two.
/// </summary>
internal sealed class PointMoments
{
    // A share of the variance that can only come from rounding; and one so small that a line was surely meant.
    private const double Rounding = 1e-24, Flat = 1e-8;

    private static readonly ConditionalWeakTable<Modulation, PointMoments> Known = [];

    private PointMoments(Modulation modulation)
    {
        Complex mean = modulation.Points.Aggregate(Complex.Add) / modulation.Points.Length;
        Complex[] centred = [.. modulation.Points.Select(point => point - mean)];
        double variance = centred.Average(point => (point * Complex.Conjugate(point)).Real);
        Complex square = centred.Aggregate(Complex.Zero, (sum, point) => sum + point * point) / centred.Length;
        Mean = mean.Magnitude * mean.Magnitude > Rounding * variance ? mean : 0;
        IsCircular = square.Magnitude <= Math.Sqrt(Rounding) * variance;

        Complex along = IsCircular ? 1 : Complex.Sqrt(square / square.Magnitude);
        double spread = IsCircular ? 0 : square.Magnitude, across = (variance - spread) / 2;
        Complex major = along * Math.Sqrt((variance + spread) / 2);
        Axes = across > Flat * variance ? [major, along * new Complex(0, Math.Sqrt(across))] : [major];
        Variance = variance;
        Whitened = Array.ConvertAll(Axes, axis => Array.ConvertAll(centred, point => (point / axis).Real));
    }

    public Complex Mean { get; }

    public bool IsCentred => Mean == 0;

    /// <summary>E|x − mean|².</summary>
    public double Variance { get; }

    /// <summary>Whether the variance is the same in all directions.</summary>
    public bool IsCircular { get; }

    public Complex[] Axes { get; }

    /// <summary>For each axis, the coordinate of each point.</summary>
    public double[][] Whitened { get; }

    public static PointMoments Of(Modulation modulation) => Known.GetValue(modulation, static each => new(each));
}
