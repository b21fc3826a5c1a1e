using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>Least squares through the pseudo-inverse, for a channel of any rank.</summary>
/// <remarks>
/// H†y is the limit of (HᵀH + λI)⁻¹Hᵀy as λ → 0. A tiny λ and one refinement reach it to about five digits, at a small
/// fraction of the cost of an SVD; directions over 100 dB weaker than the channel count as null.
/// </remarks>
internal static class ZeroForcing
{
    private const double Ridge = 1e-11;

    /// <summary>The paper's starting point, sgn(H†r). With several bits r is a point in each bin; with QAM the result is sliced.</summary>
    public static int[] Detect(DetectionProblem problem)
    {
        var samples = new double[problem.Channel.Rows];
        bool signsOnly = problem.Quantizer.IsSign && problem.Dither.IsEmpty && problem.Modulation == Modulation.Qpsk;
        double depth = signsOnly ? 1 : Math.Sqrt(problem.Channel.SignalPower(problem.Modulation)) / problem.Quantizer.Thresholds.Length;
        for (int i = 0; i < samples.Length; i++)
        {
            (double edge, int orientation) = problem.Anchor(i);
            double width = problem.BinWidth(i);
            samples[i] = edge + orientation * (double.IsFinite(width) ? width * problem.Noise.Sigma / 2 : depth);
        }
        return Array.ConvertAll(Estimate(problem.Channel, samples), problem.Modulation.Slice);
    }

    /// <summary>H†y.</summary>
    [MethodImpl(Compile.Hot)]
    public static double[] Estimate(Channel channel, ReadOnlySpan<double> y)
    {
        int size = channel.Columns;
        var estimate = new double[size];
        if (channel.LargestRowSum < 1e-300)
            return estimate;

        double scale = 1 / channel.LargestRowSum, trace = 0;
        double[] gram = new double[size * size], row = new double[size];
        for (int i = 0; i < channel.Rows; i++)
        {
            Array.Clear(row);
            AddScaled(row, scale, channel.Row(i));
            AddScaled(estimate, scale * y[i], row);
            for (int j = 0; j < size; j++)
                AddScaled(gram.AsSpan(j * size + j, size - j), row[j], row.AsSpan(j));
        }
        for (int j = 0; j < size; j++)
            trace += gram[j * size + j];

        double ridge = Ridge * trace;
        Factor(gram, size, ridge);
        Solve(gram, estimate);
        double[] correction = [.. estimate];
        Solve(gram, correction);
        AddScaled(estimate, ridge, correction);
        return estimate;
    }

    // Gaussian elimination on the upper triangle: G + ridge·I = UᵀD⁻¹U, where D is the diagonal of U.
    private static void Factor(double[] gram, int size, double ridge)
    {
        for (int j = 0; j < size; j++)
        {
            double pivot = gram[j * size + j] = Math.Max(gram[j * size + j], 0) + ridge;
            for (int k = j + 1; k < size; k++)
                AddScaled(gram.AsSpan(k * size + k, size - k), -gram[j * size + k] / pivot, gram.AsSpan(j * size + k, size - k));
        }
    }

    private static void Solve(double[] factor, double[] vector)
    {
        int size = vector.Length;
        for (int j = 0; j < size; j++)
            AddScaled(vector.AsSpan(j + 1), -vector[j] / factor[j * size + j], factor.AsSpan(j * size + j + 1, size - j - 1));
        for (int j = size - 1; j >= 0; j--)
        {
            for (int k = j + 1; k < size; k++)
                vector[j] -= factor[j * size + k] * vector[k];
            vector[j] /= factor[j * size + j];
        }
    }

    [MethodImpl(Compile.Hot)]
    private static void AddScaled(Span<double> target, double weight, ReadOnlySpan<double> source)
    {
        int j = 0;
        for (; j + Vector<double>.Count <= target.Length; j += Vector<double>.Count)
            (new Vector<double>(target[j..]) + weight * new Vector<double>(source[j..])).CopyTo(target[j..]);
        for (; j < target.Length; j++)
            target[j] += weight * source[j];
    }
}
