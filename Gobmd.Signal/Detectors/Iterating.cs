using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>What the iterative detectors share.</summary>
internal static class Iterating
{
    // Above about 55 dB the costs are walls that no gradient step can follow, and more SNR tells the detectors nothing.
    private const double LeastSigmaPerRowSum = 3e-4;

    /// <summary>This thread's objective, loaded with a one-bit problem at this σ. It is valid until the next call.</summary>
    public static FastObjective Load(DetectionProblem problem, double sigma) => FastObjective.Of(WithSigma(problem, sigma));

    /// <summary>A problem with another σ assumed, but never less than the detectors can work with.</summary>
    public static DetectionProblem WithSigma(DetectionProblem problem, double sigma)
    {
        sigma = Math.Max(sigma, LeastSigmaPerRowSum * problem.Channel.LargestRowSum);
        return sigma == problem.LeastSigma ? problem : problem.Rescaled(sigma);
    }

    /// <summary>The RMS of a noise-free sample, which is σ at 0 dB. No scale of H makes it overflow.</summary>
    [MethodImpl(Compile.Hot)]
    public static double SignalSize(Channel channel)
    {
        double unit = Math.Max(channel.LargestRowSum, 1e-300), scale = 1 / unit, sum = 0;
        foreach (double entry in channel.Entries)
            sum += entry * scale * (entry * scale);
        return unit * Math.Sqrt(sum / channel.Rows);
    }

    /// <summary>Hᵀr scaled to the length √K of a symbol vector; zero if it vanishes.</summary>
    public static double[] Start(DetectionProblem problem)
    {
        double[] x = MatchedFilter.OfBins(problem);
        StretchToSphere(x);
        return x;
    }

    public static void StretchToSphere(Span<double> x)
    {
        double norm = Dense.Norm(x);
        if (norm > 0)
            Dense.Scale(x, Math.Sqrt(x.Length) / norm);
    }

    /// <summary>
    /// Whether f(next) lies under the parabola of the given curvature that touches f at <paramref name="from"/>.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public static bool IsMajorised(
        double nextValue, double[] next, double value, double[] from, double[] gradient, double curvature)
    {
        // The allowance is for the kernels' rounding, without which a short step could fail for ever.
        double bound = value * (1 + 2e-6);
        for (int j = 0; j < next.Length; j++)
            bound += (next[j] - from[j]) * (gradient[j] + curvature / 2 * (next[j] - from[j]));
        return nextValue <= bound;
    }

    [MethodImpl(Compile.Hot)]
    public static double Distance(double[] a, double[] b)
    {
        double sum = 0;
        for (int j = 0; j < a.Length; j++)
            sum += (a[j] - b[j]) * (a[j] - b[j]);
        return Math.Sqrt(sum);
    }
}
