using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Likelihood;

/// <summary>g(t) = −ln Φ(t), to about 13 digits on the whole line.</summary>
/// <remarks>
/// Everything follows from the excess e(x) = φ(x)/Φ(−x) − x, which is smooth and near 1/x far out,
/// so that no formula here subtracts nearly equal numbers.
/// </remarks>
internal static class SignCost
{
    public const double LogSqrtTwoPi = 0.9189385332046727;

    /// <summary>
    /// Chebyshev interpolant of (4 + x)·e(x) in u = (4 − x)/(4 + x), highest power first; relative error 4e-16.
    /// </summary>
    public static ReadOnlySpan<double> ExcessCoefficients =>
    [
        3.906712967328505e-08, 1.2092741813969258e-07, -2.840160156567987e-07, -1.3026750419347125e-06,
        6.640976331250119e-07, 7.464075733573773e-06, 1.9553370535132873e-06, -3.10058340101023e-05,
        -2.5961055667509984e-05, 0.0001043747773562374, 0.0001505119796174784, -0.0002890349979157957,
        -0.0006655572509822367, 0.0005947679786218075, 0.002485806198287187, -0.00037356575928000895,
        -0.007961413170404778, -0.004488592869381738, 0.020800454483315568, 0.031656527751079556, -0.03370366766085787,
        -0.13822449149106505, -0.06751792792265662, 0.40195670380644866, 1.1822045015192792, 1.804857155915768,
    ];

    [MethodImpl(Compile.Hot)]
    public static Term At(double t)
    {
        double x = Math.Abs(t), excess = Excess(x), hazard = x + excess;
        if (t < 0)
            return new(t * t / 2 + LogSqrtTwoPi + Math.Log(hazard), -hazard, double.IsFinite(t) ? hazard * excess : 1);
        double density = Math.Exp(-t * t / 2 - LogSqrtTwoPi), tail = density / hazard, omega = density / (1 - tail);
        return new(-Elementary.LogOnePlus(-tail), -omega, omega == 0 ? 0 : omega * (t + omega));
    }

    /// <summary>The s at which Φ(−s) = e^log, for a log below −1, to about 12 digits.</summary>
    public static double TailDepth(double log)
    {
        // Newton's method falls to the root of a convex function from this side without overshooting.
        double s = Math.Sqrt(-2 * log), step;
        do
        {
            Term tail = At(-s);
            s -= step = (tail.Value + log) / -tail.Slope;
        }
        while (step > 1e-12 * s);
        return s;
    }

    /// <summary>e(x) for x ≥ 0.</summary>
    [MethodImpl(Compile.Inline)]
    public static double Excess(double x)
    {
        ReadOnlySpan<double> coefficients = ExcessCoefficients;
        double scale = 1 / (4 + x), u = 8 * scale - 1, square = u * u, odd = 0, even = 0;
        for (int k = 0; k < coefficients.Length; k += 2)
            (odd, even) = (odd * square + coefficients[k], even * square + coefficients[k + 1]);
        return (odd * u + even) * scale;
    }
}
