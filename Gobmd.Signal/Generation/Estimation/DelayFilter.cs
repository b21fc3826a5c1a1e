using System.Numerics;
using System.Runtime.CompilerServices;
using Gobmd.Signal.Wideband;

namespace Gobmd.Signal.Generation;

/// <summary>The linear MMSE estimate of independent taps, from their response on the used tones in white noise.</summary>
/// <remarks>
/// With the response h = Fg + noise, and the taps' deviations on the diagonal of S, it is S(SFᴴFS + νI)⁻¹SFᴴh.
/// </remarks>
internal sealed class DelayFilter
{
    private readonly double[] deviations;
    private readonly double noise;
    private readonly int used;

    // Of the real form, with each tap's two parts next to each other. Null if all tones are used, since FᴴF is then diagonal.
    private readonly double[][]? factor;

    /// <param name="plan">The tones.</param>
    /// <param name="powers">Of each tap.</param>
    /// <param name="noise">ν, the power of the noise on each tone.</param>
    public DelayFilter(TonePlan plan, double[] powers, double noise)
    {
        deviations = Array.ConvertAll(powers, Math.Sqrt);
        this.noise = noise;
        used = plan.Used.Length;
        if (used == plan.Tones)
            return;
        var overlaps = new Complex[powers.Length];
        for (int lag = 0; lag < overlaps.Length; lag++)
        {
            foreach (int tone in plan.Used)
                overlaps[lag] += plan.Fourier.Root(tone * lag % plan.Tones);
        }
        factor = new double[2 * powers.Length][];
        for (int l = 0; l < powers.Length; l++)
        {
            double[] real = factor[2 * l] = new double[2 * l + 2], imaginary = factor[2 * l + 1] = new double[2 * l + 2];
            for (int m = 0; m <= l; m++)
            {
                Complex entry = deviations[l] * deviations[m] * overlaps[l - m];
                real[2 * m] = imaginary[2 * m + 1] = entry.Real;
                real[2 * m + 1] = -entry.Imaginary;
                imaginary[2 * m] = entry.Imaginary;
            }
        }
        for (int k = 0; k < factor.Length; k++)
            factor[k][k] += noise;
        Dense.Factor(factor, ridge: 1e-9 * noise);
    }

    /// <summary>Overwrites Fᴴh with the taps. Each has its two parts next to each other.</summary>
    [MethodImpl(Compile.Hot)]
    public void Apply(Span<double> taps)
    {
        for (int k = 0; k < taps.Length; k++)
            taps[k] *= deviations[k / 2];
        if (factor is not null)
            Dense.Solve(factor, taps);
        for (int k = 0; k < taps.Length; k++)
        {
            double deviation = deviations[k / 2];
            taps[k] *= factor is null ? deviation / (used * deviation * deviation + noise) : deviation;
        }
    }
}
