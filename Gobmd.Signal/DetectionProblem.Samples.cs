using System.Collections.Immutable;

namespace Gobmd.Signal;

// The converters and the noise, which the rows need not share.
public sealed partial class DetectionProblem
{
    /// <summary>An end that is out of the quietest row's reach is then still a thousand σ from the noisiest row's.</summary>
    private const double LargestNoiseRatio = 1e12;

    /// <summary>Whether all rows went through the same <see cref="Quantizer"/>.</summary>
    public bool HasOneQuantizer => Observation.Converters.IsEmpty;

    /// <summary>Whether all rows have the same <see cref="Noise"/>.</summary>
    public bool HasOneNoise => Observation.NoiseRatios.IsEmpty;

    /// <summary>The converter that every row went through.</summary>
    /// <exception cref="InvalidOperationException">The rows have their own; see <see cref="QuantizerOf"/>.</exception>
    public Quantizer Quantizer => HasOneQuantizer
        ? Observation.Quantizer
        : throw new InvalidOperationException("The rows of this problem have different converters. Use QuantizerOf(row).");

    /// <summary>
    /// For each row, the number of its converter's thresholds at or below its sample. With one bit: 0 for r = −1, 1 for r = +1.
    /// </summary>
    public ImmutableArray<int> Bins => Observation.Bins;

    /// <summary>The noise level of every row.</summary>
    /// <exception cref="InvalidOperationException">The rows have their own; see <see cref="NoiseOf"/>.</exception>
    public Noise Noise => HasOneNoise
        ? Observation.Noise
        : throw new InvalidOperationException("The rows of this problem have different noise levels. Use NoiseOf(row).");

    /// <summary>What was subtracted from each row's sample before it was quantised; empty for none.</summary>
    public ImmutableArray<double> Dither => Observation.Dither;

    /// <summary>That of the quietest row.</summary>
    internal double LeastSigma => Observation.Noise.Sigma;

    /// <summary>The problem whose real-form samples each fell in an interval of their own, as with mixed converters.</summary>
    /// <remarks>
    /// An end that is infinite, or too large to reach, is open. A sample with two open ends says nothing, so its row is left out
    /// of <see cref="Channel"/> and <see cref="Bins"/>. Dither and noise levels are still given for all rows.
    /// </remarks>
    public static DetectionProblem FromIntervals(
        Channel channel, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Noise noise) =>
        FromIntervals((IChannelOperator)channel, lower, upper, noise);

    /// <summary>The converter of one real row. That of an interval has just its finite ends as thresholds.</summary>
    public Quantizer QuantizerOf(int row) => Observation.Converter(CheckedRow(row));

    /// <summary>The noise level of one real row.</summary>
    public Noise NoiseOf(int row) => Noise.FromSigma(Observation.NoiseRatio(CheckedRow(row)) * LeastSigma);

    /// <summary>The ends of the bin that a real row's sample, less its dither, fell in. Either may be infinite.</summary>
    public (double Lower, double Upper) IntervalOf(int row) =>
        (QuantizerOf(row).LowerEdge(Bins[row]), QuantizerOf(row).UpperEdge(Bins[row]));

    /// <summary>The same problem with <paramref name="dither"/> subtracted from each real row before the quantiser.</summary>
    public DetectionProblem WithDither(ReadOnlySpan<double> dither)
    {
        if (!dither.IsEmpty)
            Require.OnePer(dither.Length, "dither", StatedChannel.Rows, "real rows");
        Require.Finite(dither, "dither");
        foreach (double shift in dither)
            RequireInRange(Math.Abs(shift), "An entry of dither has size");
        DetectionProblem copy = With(Observation with { Dither = OfKeptRows([.. dither]) });
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>The same problem with a noise level for each antenna, or for each real row, in place of its own.</summary>
    public DetectionProblem WithAntennaNoise(ReadOnlySpan<Noise> levels)
    {
        int rows = StatedChannel.Rows, antennas = StatedChannel.Antennas;
        if (levels.Length != antennas && levels.Length != rows)
            throw Require.Fault($"There are {levels.Length} noise levels and H has {antennas} antennas.");
        double[] sigmas = Array.ConvertAll(levels.ToArray(), level => level.Sigma);
        double least = Require.Positive(sigmas.Min(), "Each antenna's sigma");
        int loudest = sigmas.IndexOf(sigmas.Max());
        if (sigmas[loudest] > LargestNoiseRatio * least)
            throw Require.Fault($"The sigma at {Require.Entry(loudest)} is more than {LargestNoiseRatio:0e0} times the least.");

        ImmutableArray<double> byRow = OfKeptRows([.. Enumerable.Range(0, rows).Select(row => sigmas[row % sigmas.Length])]);
        least = byRow.Min();
        DetectionProblem copy = With(Observation with
        {
            Noise = Noise.FromSigma(least),
            NoiseRatios = byRow.Max() > least ? [.. byRow.Select(sigma => sigma / least)] : [],
        });
        copy.RequireSamplesInRange();
        copy.RequirePointsInRange();
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <inheritdoc cref="FromIntervals(Channel, ReadOnlySpan{double}, ReadOnlySpan{double}, Noise)"/>
    internal static DetectionProblem FromIntervals(
        IChannelOperator channel, ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(channel);
        Require.OnePer(lower.Length, "sampleLower", channel.Rows, "real rows");
        Require.OnePer(upper.Length, "sampleUpper", channel.Rows, "real rows");
        (Observation seen, int[] rows) = Intervals.Observe(lower, upper, noise, OutOfReach(channel, noise));
        DetectionProblem problem = rows.Length == channel.Rows
            ? new(channel, seen)
            : new(channel.ToDense().WithRows(rows), seen) { StatedChannel = channel, keptRows = rows };
        problem.RequireSamplesInRange();
        return problem;
    }

    private int CheckedRow(int row) =>
        (uint)row < Bins.Length ? row : throw Require.Fault($"There is no row {row}; they are 0 to {Bins.Length - 1}.");

    private ImmutableArray<double> OfKeptRows(ImmutableArray<double> stated) =>
        keptRows is null || stated.IsEmpty ? stated : [.. keptRows.Select(row => stated[row])];

    private void RequireSamplesInRange()
    {
        RequireChannelInRange();
        for (int i = 0; i < Observation.Count; i++)
        {
            ImmutableArray<double> thresholds = Observation.Converter(i).Thresholds;
            RequireInRange(Math.Max(-thresholds[0], thresholds[^1]), "A threshold has size");
            RequireInRange(Math.Abs(Observation.Shift(i)), "An entry of dither has size");
            if (Observation[i].Width < NarrowestBin)
            {
                throw Require.Fault(
                    $"The interval at {Require.Entry(keptRows?[i] ?? i)} is narrower than {NarrowestBin:0e0} times its sigma.");
            }
        }
    }
}
