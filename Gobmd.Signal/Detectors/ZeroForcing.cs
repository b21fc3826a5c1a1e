using System.Runtime.CompilerServices;
using static Gobmd.Signal.Arithmetic.DoubleKernels;

namespace Gobmd.Signal.Detectors;

/// <summary>Least squares through the pseudo-inverse, for a channel of any rank.</summary>
/// <remarks>
/// H†y is the limit of (HᵀH + λI)⁻¹Hᵀy as λ → 0. A tiny λ and one refinement reach it to about five digits, at a small
/// fraction of the cost of an SVD; directions over 100 dB weaker than the channel count as null.
/// </remarks>
internal static class ZeroForcing
{
    private const double Ridge = 1e-11;

    /// <summary>
    /// The paper's starting point, sgn(H†r). With several bits r is a point in each bin; with QAM the result is sliced.
    /// </summary>
    public static int[] Detect(DetectionProblem problem, Func<bool>? isInterrupted = null)
    {
        Observation seen = problem.Observation;
        var samples = new double[seen.Count];
        bool isPapersModel = seen.HasOnlySigns && problem.Modulation == Modulation.Qpsk;
        double size = isPapersModel ? 1 : Math.Sqrt(problem.Channel.SignalPower(problem.Modulation));
        for (int i = 0; i < samples.Length; i++)
        {
            Row row = seen[i];
            double inwards = double.IsFinite(row.Width) ? row.Width * row.Sigma / 2 : size / seen.Converter(i).Thresholds.Length;
            samples[i] = row.Edge + row.Orientation * inwards;
        }
        return problem.Alphabet.Slice(Estimate(problem.Channel, samples, isInterrupted));
    }

    /// <summary>H†y; or Hᵀy over the rows so far, up to scale, if it is interrupted.</summary>
    [MethodImpl(Compile.Hot)]
    public static double[] Estimate(Channel channel, ReadOnlySpan<double> y, Func<bool>? isInterrupted = null)
    {
        int size = channel.Columns;
        var estimate = new double[size];
        if (channel.LargestRowSum < 1e-300)
            return estimate;

        double scale = 1 / channel.LargestRowSum, trace = 0;
        double[] gram = new double[size * size], row = new double[size];
        for (int i = 0; i < channel.Rows; i++)
        {
            if (i % 256 == 255 && isInterrupted?.Invoke() == true)
                return estimate;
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
}
