using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// Linear detectors on the Bussgang model, in which a quantiser is a gain plus distortion that is uncorrelated with x.
/// </summary>
/// <remarks>
/// Row i is taken as Gaussian with the standard deviation d_i, and its bin is read as the mean u_i of a unit Gaussian within
/// it. Then u_i = g_i·(h_i·x + v_i)/d_i + distortion, where the gain g_i is also the variance of u_i. One bit gives
/// u = √(2/π)·r and g = 2/π.
/// </remarks>
internal static class Bussgang
{
    private const double Ridge = 1e-10;

    /// <summary>H†(d∘u), divided by the mean gain so that QAM amplitudes come out at their size.</summary>
    public static int[] ZeroForce(DetectionProblem problem)
    {
        if (problem.ExtendedFeature is null)
            return ZeroForcing.Detect(problem);
        Row[] rows = Linearise(problem);
        double gain = rows.Average(row => row.Gain);
        double[] samples = Array.ConvertAll(rows, row => row.Deviation * row.Reading);
        return Array.ConvertAll(ZeroForcing.Estimate(problem.Channel, samples), x => problem.Modulation.Slice(x / gain));
    }

    /// <summary>Cov(x, u)·Cov(u)⁻¹·u, with each symbol's shrinkage undone before it is sliced.</summary>
    [MethodImpl(Compile.Hot)]
    public static int[] Mmse(DetectionProblem problem)
    {
        Row[] rows = Linearise(problem);
        double[][] covariance = Covariance(problem, rows);
        Dense.Factor(covariance, Ridge);
        double[] readings = Array.ConvertAll(rows, row => row.Reading), response = new double[rows.Length];
        Dense.Whiten(covariance, readings);

        var symbols = new int[problem.Channel.Columns];
        for (int j = 0; j < symbols.Length; j++)
        {
            for (int i = 0; i < rows.Length; i++)
                response[i] = rows[i].Gain * rows[i].Direction[j];
            Dense.Whiten(covariance, response);
            symbols[j] = problem.Modulation.Slice(Dot(response, readings) / Dot(response, response));
        }
        return symbols;
    }

    // The arcsine law is exact for the undithered sign. Any other quantiser's distortion is taken as white.
    [MethodImpl(Compile.Hot)]
    private static double[][] Covariance(DetectionProblem problem, Row[] rows)
    {
        bool isSign = problem.Quantizer.IsSign && problem.Dither.IsEmpty;
        var lower = new double[rows.Length][];
        for (int i = 0; i < rows.Length; i++)
        {
            lower[i] = new double[i + 1];
            lower[i][i] = rows[i].Gain;
            for (int k = 0; k < i; k++)
            {
                double correlation = problem.Modulation.EnergyPerDimension * Dot(rows[i].Direction, rows[k].Direction);
                lower[i][k] = rows[i].Gain * rows[k].Gain * (isSign ? Math.Asin(Math.Clamp(correlation, -1, 1)) : correlation);
            }
        }
        return lower;
    }

    [MethodImpl(Compile.Hot)]
    private static Row[] Linearise(DetectionProblem problem)
    {
        Quantizer quantizer = problem.Quantizer;
        double sigma = problem.Noise.Sigma;
        var rows = new Row[problem.Channel.Rows];
        for (int i = 0; i < rows.Length; i++)
        {
            double[] direction = problem.Channel.Row(i).ToArray();
            Dense.Scale(direction, 1 / sigma);
            double deviation = sigma * Math.Sqrt(problem.Modulation.EnergyPerDimension * Dot(direction, direction) + 1);
            Dense.Scale(direction, sigma / deviation);

            double shift = problem.Dither.IsEmpty ? 0 : problem.Dither[i], gain = 0, reading = 0;
            for (int bin = 0; bin <= quantizer.Thresholds.Length; bin++)
            {
                (double mass, double mean) =
                    Moments((quantizer.LowerEdge(bin) + shift) / deviation, (quantizer.UpperEdge(bin) + shift) / deviation);
                gain += mass * mean * mean;
                reading = bin == problem.Bins[i] ? mean : reading;
            }
            rows[i] = new(direction, deviation, gain, reading);
        }
        return rows;
    }

    // The probability and the mean of a unit Gaussian on an interval, from whichever tail keeps the digits.
    private static (double Mass, double Mean) Moments(double from, double to)
    {
        double mass = from > 0 ? Normal.CDF(0, 1, -from) - Normal.CDF(0, 1, -to) : Normal.CDF(0, 1, to) - Normal.CDF(0, 1, from);
        double mean = mass > 0 ? (Normal.PDF(0, 1, from) - Normal.PDF(0, 1, to)) / mass : 0;
        return (mass, Math.Clamp(mean, from, to));
    }

    // Direction is h_i/d_i.
    private readonly record struct Row(double[] Direction, double Deviation, double Gain, double Reading);
}
