using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Likelihood;

/// <summary>
/// −ln(Φ(s) − Φ(s − w)): the cost of a bin of width w when the noise-free sample lies s inside one of its edges,
/// both in units of σ. It is convex in s, and is <see cref="SignCost"/> for an infinite w.
/// </summary>
internal static class BinCost
{
    // The positive half of the eight-point Gauss-Legendre rule.
    private static ReadOnlySpan<double> Nodes => [0.18343464249564978, 0.525532409916329, 0.7966664774136267, 0.9602898564975362];

    private static ReadOnlySpan<double> Weights =>
        [0.36268378337836177, 0.31370664587788705, 0.22238103445337434, 0.10122853629037669];

    [MethodImpl(Compile.Inline)]
    public static double Value(double s, double width) => At(s, width).Value;

    [MethodImpl(Compile.Inline)]
    public static Term At(double s, double width) => double.IsPositiveInfinity(width) ? SignCost.At(s) : Bounded(s, width);

    /// <summary>Adds the cost to a sum of logarithms. Deep in the bin it is the chance that noise crosses either edge.</summary>
    [MethodImpl(Compile.Hot)]
    public static void AddLog(ref LogSum sum, double s, double width)
    {
        double near = Math.Min(s, width - s), far = Math.Max(s, width - s);
        if (near < 30)
        {
            sum.Add(Math.Log(Value(s, width)));
        }
        else if (!sum.Swamps(-near * near / 2))
        {
            sum.Add(-SignCost.At(-near).Value);
            sum.Add(-SignCost.At(-far).Value);
        }
    }

    [MethodImpl(Compile.Hot)]
    private static Term Bounded(double s, double width)
    {
        // The cost is symmetric about the middle of the bin, so work from the nearer edge.
        bool mirrored = s > width / 2;
        double near = mirrored ? width - s : s;
        Term term = width * (width - near) < 0.7 ? ByQuadrature(near - width / 2, width / 2) : ByTailRatio(near, width);
        return mirrored ? term with { Slope = -term.Slope } : term;
    }

    // The two tails are nearly equal here, so integrate the density across the bin instead of subtracting them.
    private static Term ByQuadrature(double centre, double halfWidth)
    {
        double mass = 0, first = 0, second = 0;
        for (int k = 0; k < Nodes.Length; k++)
        {
            double u = halfWidth * Nodes[k], weight = Weights[k] * Math.Exp(-u * u / 2);
            double evenPart = 2 * weight * Math.Cosh(centre * u);
            mass += evenPart;
            first -= 2 * weight * Math.Sinh(centre * u) * u;
            second += evenPart * u * u;
        }
        double mean = first / mass;
        double value = centre * centre / 2 + SignCost.LogSqrtTwoPi - Math.Log(mass * halfWidth);
        return new(value, centre + mean, 1 - (second / mass - mean * mean));
    }

    // With ρ = Φ(s − w)/Φ(s), the cost is g(s) − ln(1 − ρ).
    [MethodImpl(Compile.Hot)]
    private static Term ByTailRatio(double s, double width)
    {
        Term near = SignCost.At(s), far = SignCost.At(s - width);
        double slopeGap = near.Slope - far.Slope, logRatio = near.Value - far.Value;
        if (s < 0)
        {
            // Far out, both differences above lose their digits; these are the same two with the large parts cancelled.
            slopeGap = width + (SignCost.Excess(width - s) - SignCost.Excess(-s));
            logRatio = width * (s - width / 2) - Elementary.LogOnePlus(slopeGap / -near.Slope);
        }
        double ratio = Math.Exp(logRatio), odds = ratio / (1 - ratio);
        return new(
            near.Value - Elementary.LogOnePlus(-ratio),
            near.Slope + odds * slopeGap,
            near.Curvature + odds * (near.Curvature - far.Curvature + (1 + odds) * slopeGap * slopeGap));
    }
}
