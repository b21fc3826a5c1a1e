using System.Runtime.CompilerServices;
using Gobmd.Signal.Likelihood;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Generation;

/// <summary>The most probable channel of one antenna, by Newton's method on its convex negative log posterior.</summary>
/// <remarks>With h = spread∘x, it minimises Σ cost_i(a_i·x) + ‖x‖²/2, where A = P·diag(spread)/σ.</remarks>
internal sealed class MapEstimator
{
    // Above 60 dB the costs are walls, along which Newton's steps would only creep.
    private const double LargestSnr = 1e6;
    private const double Tolerance = 1e-8, SufficientFall = 0.1;
    private const int MaxSteps = 200, MaxHalvings = 50;

    private readonly Quantizer quantizer;
    private readonly double[][] columns;
    private readonly double[] spread;
    private readonly double sigma;

    /// <summary>For the columns of P, and the variance of each entry of h.</summary>
    public MapEstimator(double[][] pilots, double[] variances, FrontEnd frontEnd, double signalPower)
    {
        quantizer = frontEnd.Quantizer;
        sigma = Math.Max(frontEnd.Noise.Sigma, Math.Sqrt(signalPower / LargestSnr));
        spread = Array.ConvertAll(variances, Math.Sqrt);
        columns = [.. pilots.Select((pilot, j) => Array.ConvertAll(pilot, entry => entry * spread[j] / sigma))];
    }

    [MethodImpl(Compile.Hot)]
    public double[] Estimate(int[] bins, double[] dither, double[] start)
    {
        int size = columns.Length;
        double[] x = new double[size], next = new double[size], gradient = new double[size], step = new double[size];
        double[] slopes = new double[bins.Length], curvatures = new double[bins.Length], weighted = new double[bins.Length];
        double[][] hessian = Dense.Matrix(size, size);
        for (int j = 0; j < size; j++)
            x[j] = spread[j] > 0 ? start[j] / spread[j] : 0;

        double value = Evaluate(x, bins, dither, slopes, curvatures);
        for (int count = 0; count < MaxSteps; count++)
        {
            for (int j = 0; j < size; j++)
            {
                step[j] = gradient[j] = Dot(columns[j], slopes) + x[j];
                for (int i = 0; i < weighted.Length; i++)
                    weighted[i] = curvatures[i] * columns[j][i];
                for (int k = 0; k <= j; k++)
                    hessian[j][k] = Dot(weighted, columns[k]);
            }
            Dense.Factor(hessian, ridge: 1);
            Dense.Solve(hessian, step);
            double fall = Dot(gradient, step), before = value;
            if (!(fall > Tolerance * value))
                break;
            for (int halvings = 0; halvings < MaxHalvings; halvings++)
            {
                double length = Math.ScaleB(1, -halvings);
                x.CopyTo(next, 0);
                AddScaled(next, -length, step);
                value = Evaluate(next, bins, dither, slopes, curvatures);
                if (value <= before - SufficientFall * length * fall)
                    break;
            }
            if (!(value < before))
                break;
            (x, next) = (next, x);
        }
        for (int j = 0; j < size; j++)
            x[j] *= spread[j];
        return x;
    }

    // The objective, and each sample's slope and curvature.
    [MethodImpl(Compile.Hot)]
    private double Evaluate(double[] x, int[] bins, double[] dither, double[] slopes, double[] curvatures)
    {
        Array.Clear(slopes);
        for (int j = 0; j < x.Length; j++)
            AddScaled(slopes, x[j], columns[j]);
        double value = Dot(x, x) / 2;
        for (int i = 0; i < bins.Length; i++)
        {
            double lower = quantizer.LowerEdge(bins[i]), upper = quantizer.UpperEdge(bins[i]);
            (double edge, int orientation) = bins[i] > 0 ? (lower, 1) : (upper, -1);
            double inside = orientation * (slopes[i] - (edge + (dither.Length > 0 ? dither[i] : 0)) / sigma);
            Term term = BinCost.At(inside, (upper - lower) / sigma);
            (value, slopes[i], curvatures[i]) = (value + term.Value, orientation * term.Slope, Math.Max(term.Curvature, 0));
        }
        return value;
    }
}
