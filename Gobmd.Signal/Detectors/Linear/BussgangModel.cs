using System.Runtime.CompilerServices;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Detectors;

/// <summary>A problem as the Bussgang model sees it: a quantiser is a gain, plus distortion uncorrelated with x.</summary>
/// <remarks>
/// Row i is taken as Gaussian with the standard deviation d_i, and its bin is read as the mean u_i of a unit Gaussian within
/// it. Then u_i = g_i·(h_i·x + v_i)/d_i + distortion, where the gain g_i is also the variance of u_i. One bit gives
/// u = √(2/π)·r and g = 2/π. In short u = Ax + w, where row i of A is g_i·h_i/d_i.
/// </remarks>
internal sealed class BussgangModel
{
    private const double Ridge = 1e-10;

    private readonly DetectionProblem problem;
    private readonly double[] directions;

    [MethodImpl(Compile.Hot)]
    public BussgangModel(DetectionProblem problem)
    {
        this.problem = problem;
        Observation seen = problem.Observation;
        Deviations = new double[seen.Count];
        Gains = new double[seen.Count];
        Readings = new double[seen.Count];
        directions = problem.Channel.Entries.ToArray();
        var bins = new GaussianBins(seen.Converter(0));
        for (int i = 0; i < seen.Count; i++)
        {
            Span<double> direction = Direction(i);
            double sigma = seen[i].Sigma;
            Dense.Scale(direction, 1 / sigma);
            Deviations[i] = sigma * Math.Sqrt(problem.Modulation.EnergyPerDimension * Dot(direction, direction) + 1);
            Dense.Scale(direction, sigma / Deviations[i]);
            bins = bins.For(seen.Converter(i));
            Gains[i] = bins.Gain(Deviations[i], seen.Shift(i));
            Readings[i] = bins.Mean(seen.Bins[i], Deviations[i], seen.Shift(i));
        }
    }

    public double[] Deviations { get; }

    public double[] Gains { get; }

    public double[] Readings { get; }

    /// <summary>The variance of a row's w: the distortion, and the noise, whose σ/d is given, after the gain.</summary>
    [MethodImpl(Compile.Inline)]
    public static double Disturbance(double gain, double noise) => gain * Math.Max(1 - gain, 0) + gain * noise * (gain * noise);

    /// <summary>What gives a row's w the variance 1.</summary>
    [MethodImpl(Compile.Inline)]
    public static double Whitening(double disturbance) => 1 / Math.Sqrt(disturbance + Ridge);

    /// <summary>A.</summary>
    public Channel EffectiveChannel()
    {
        double[] entries = [.. directions];
        for (int i = 0, columns = problem.Channel.Columns; i < Gains.Length; i++)
            Dense.Scale(entries.AsSpan(i * columns, columns), Gains[i]);
        return new(problem.Channel.Rows, problem.Channel.Columns, entries);
    }

    /// <summary>AᵀS⁻¹A and AᵀS⁻¹u, where S = Cov(w): all that u says about x, if w is taken as Gaussian.</summary>
    /// <remarks>The arcsine law gives S exactly for the undithered sign. Any other distortion is taken as white.</remarks>
    [MethodImpl(Compile.Hot)]
    public (double[][] Gram, double[] Matched) Statistics()
    {
        (int rows, int size) = (problem.Channel.Rows, problem.Channel.Columns);
        double[][]? factor = problem.Observation.HasOnlySigns ? SignFactor() : null;

        // The columns of A, and then u, all whitened.
        double[][] columns = Dense.Matrix(size + 1, rows);
        for (int i = 0; i < rows; i++)
        {
            double scale = factor is null ? Whitening(Disturbance(i)) : 1, weight = scale * Gains[i];
            ReadOnlySpan<double> direction = Direction(i);
            for (int j = 0; j < direction.Length; j++)
                columns[j][i] = weight * direction[j];
            columns[size][i] = scale * Readings[i];
        }
        for (int j = 0; factor is not null && j <= size; j++)
            Dense.Whiten(factor, columns[j]);

        (double[][] gram, double[] matched) = (Dense.Matrix(size, size), new double[size]);
        for (int j = 0; j < size; j++)
        {
            matched[j] = Dot(columns[j], columns[size]);
            for (int k = 0; k <= j; k++)
                gram[j][k] = gram[k][j] = Dot(columns[j], columns[k]);
        }
        return (gram, matched);
    }

    // h_i/d_i.
    [MethodImpl(Compile.Inline)]
    private Span<double> Direction(int row) => directions.AsSpan(row * problem.Channel.Columns, problem.Channel.Columns);

    // S_ii.
    [MethodImpl(Compile.Inline)]
    private double Disturbance(int row) => Disturbance(Gains[row], problem.Observation[row].Sigma / Deviations[row]);

    [MethodImpl(Compile.Hot)]
    private double[][] SignFactor()
    {
        var lower = new double[Gains.Length][];
        double energy = problem.Modulation.EnergyPerDimension, square = Gains[0] * Gains[0];
        // A complex channel's S is [B −C; C B] with Cᵀ = −C, which saves half of the arcsines.
        int half = problem.Channel.IsComplex ? lower.Length / 2 : lower.Length;
        for (int i = 0; i < lower.Length; i++)
        {
            double[] row = lower[i] = new double[i + 1];
            ReadOnlySpan<double> direction = Direction(i);
            int partner = i - half;
            for (int k = 0; k < partner; k++)
                (row[k], row[half + k]) = (-lower[half + k][partner], lower[partner][k]);
            for (int k = Math.Max(partner, 0); k < Math.Min(i, half); k++)
            {
                double correlation = Math.Clamp(energy * Dot(direction, Direction(k)), -1, 1);
                row[k] = square * (Math.Asin(correlation) - correlation);
            }
            row[i] = Disturbance(i);
        }
        Dense.Factor(lower, Ridge);
        return lower;
    }
}
