using System.Collections.Immutable;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>
/// What the receiver saw, one <see cref="Row"/> for each real sample. It alone knows whether the rows share a noise level and a
/// converter.
/// </summary>
/// <param name="Quantizer">The converter of all rows, unless they have their own.</param>
/// <param name="Bins">For each row, the number of its converter's thresholds at or below the sample.</param>
/// <param name="Noise">That of the quietest row. A change of it changes all rows in proportion.</param>
internal sealed record Observation(Quantizer Quantizer, ImmutableArray<int> Bins, Noise Noise)
{
    /// <summary>What was subtracted from each sample before its converter; empty for none.</summary>
    public ImmutableArray<double> Dither { get; init; } = [];

    /// <summary>Each row's own converter; empty if they share one.</summary>
    public ImmutableArray<Quantizer> Converters { get; init; } = [];

    /// <summary>Whether the converters hold only the ends of the bins that were seen, and may have had any others.</summary>
    public bool LacksThresholds { get; init; }

    /// <summary>Each row's σ over that of <see cref="Noise"/>, so at least 1; empty if they share it.</summary>
    public ImmutableArray<double> NoiseRatios { get; init; } = [];

    /// <summary>How far the edges of the quietest row's bin are moved inwards. Every row's move by as many of its σ.</summary>
    public double Inset { get; init; }

    /// <summary>If the rows were computed from another problem's: the size, in σ, of what was rounded on the way.</summary>
    public double RoundedSize { get; init; }

    public int Count => Bins.Length;

    /// <summary>Whether every converter has a single threshold, so that no bin has two edges.</summary>
    public bool HasOnlyHalfLines =>
        Converters.IsEmpty ? Quantizer.Thresholds.Length == 1 : Converters.All(each => each.Thresholds.Length == 1);

    /// <summary>Whether every row is the sign of its sample, with no dither.</summary>
    public bool HasOnlySigns => Dither.IsEmpty && (Converters.IsEmpty ? Quantizer.IsSign : Converters.All(each => each.IsSign));

    public Row this[int row]
    {
        [MethodImpl(Compile.Inline)]
        get
        {
            Quantizer converter = Converter(row);
            double shift = Shift(row), ratio = NoiseRatio(row), sigma = ratio * Noise.Sigma, inset = ratio * Inset;
            int bin = Bins[row], side = 2 * bin - 1;
            // Signs come in no order, so a branch on them would often be mispredicted.
            if (converter.Thresholds.Length == 1)
                return new(converter.Thresholds[0] + shift + side * inset, side, double.PositiveInfinity, sigma);
            double from = converter.LowerEdge(bin), to = converter.UpperEdge(bin);
            double lower = from + shift + inset, upper = to + shift - inset, width = (to - from - 2 * inset) / sigma;
            return Math.Abs(lower) <= Math.Abs(upper) ? new(lower, 1, width, sigma) : new(upper, -1, width, sigma);
        }
    }

    /// <summary>The converter that a row went through.</summary>
    [MethodImpl(Compile.Inline)]
    public Quantizer Converter(int row) => Converters.IsEmpty ? Quantizer : Converters[row];

    /// <summary>A row's dither.</summary>
    [MethodImpl(Compile.Inline)]
    public double Shift(int row) => Dither.IsEmpty ? 0 : Dither[row];

    /// <summary>
    /// <see cref="Row.Depth"/> from the nearer edge, since the cost is the same from both, with no digits lost to cancellation.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public double CompensatedDepth(int row, CompensatedSum sample)
    {
        sample = sample.Plus(-Shift(row));
        double lower = Converter(row).LowerEdge(Bins[row]), upper = Converter(row).UpperEdge(Bins[row]);
        double above = double.IsFinite(lower) ? sample.Plus(-lower).Value : double.PositiveInfinity;
        double below = double.IsFinite(upper) ? -sample.Plus(-upper).Value : double.PositiveInfinity;
        return (Math.Min(above, below) / NoiseRatio(row) - Inset) / Noise.Sigma;
    }

    [MethodImpl(Compile.Inline)]
    public double NoiseRatio(int row) => NoiseRatios.IsEmpty ? 1 : NoiseRatios[row];
}
