using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gobmd.Signal;

/// <summary>
/// One observation Q(Hx + v − dither) in real form, with all that is known about x. It is immutable and checked on
/// construction, so an invalid problem does not exist.
/// </summary>
public sealed class DetectionProblem
{
    /// <summary>The largest noise-free sample, threshold, dither or prior, the first three in units of σ.</summary>
    internal const double LargestRatio = 1e15;

    private readonly Channel givenChannel;
    private ImmutableArray<int> statedSymbols = [];

    private DetectionProblem(Channel channel, Quantizer quantizer, int[] bins, Noise noise)
    {
        if (Require.Positive(noise.Sigma, "sigma") < 1e-300)
            throw Require.Fault($"sigma = {noise.Sigma} is too small to divide by; scale H and sigma up together.");
        (Channel, Quantizer, Bins, Noise) = (channel, quantizer, ImmutableCollectionsMarshal.AsImmutableArray(bins), noise);
        givenChannel = channel;
        RequireInRange(channel.LargestRowSum, "A row of H adds up to");
        RequireInRange(Math.Max(-quantizer.Thresholds[0], quantizer.Thresholds[^1]), "A threshold has size");
    }

    /// <summary>H, for the amplitudes ±1, ±3, … With <see cref="WithUnitEnergy"/> it is the given H, scaled.</summary>
    public Channel Channel { get; private set; }

    /// <summary>The converter that every row went through.</summary>
    public Quantizer Quantizer { get; }

    /// <summary>
    /// For each row, the number of thresholds at or below its sample. With one bit: 0 for r = −1, 1 for r = +1.
    /// </summary>
    public ImmutableArray<int> Bins { get; }

    /// <summary>The noise level.</summary>
    public Noise Noise { get; private set; }

    /// <summary>The constellation; QPSK unless set.</summary>
    public Modulation Modulation { get; private set; } = Modulation.Qpsk;

    /// <summary>What was subtracted from each row's sample before it was quantised; empty for none.</summary>
    public ImmutableArray<double> Dither { get; private set; } = [];

    /// <summary>ln P(0)/P(1) for each bit, symbol after symbol; empty for none.</summary>
    public ImmutableArray<double> Prior { get; private set; } = [];

    /// <summary>The known amplitude of each symbol, or 0 where it is unknown; empty when none is known.</summary>
    public ImmutableArray<int> FixedSymbols { get; private set; } = [];

    /// <summary>The number of bits in x.</summary>
    public int BitCount => Channel.Columns * Modulation.BitsPerDimension;

    /// <summary>What an amplitude of 1 stands for: 1, or with <see cref="WithUnitEnergy"/> 1/√2, 1/√10 or 1/√42.</summary>
    public double SymbolScale { get; private set; } = 1;

    /// <summary>How far the edges of every bin are moved inwards; see <see cref="Rescaled"/>.</summary>
    internal double Inset { get; private set; }

    /// <summary>
    /// The first feature in use beyond undithered one-bit QPSK, for messages that refuse it; null if there is none.
    /// </summary>
    internal string? ExtendedFeature =>
        Modulation != Modulation.Qpsk ? $"{Modulation.Name} symbols"
        : !Quantizer.IsSign ? "quantiser thresholds"
        : !Dither.IsEmpty ? "dither"
        : !Prior.IsEmpty ? "priors"
        : !FixedSymbols.IsEmpty ? "fixed symbols"
        : null;

    /// <summary>The problem r = sgn(Hx + v). Each entry of <paramref name="r"/> is +1 or −1.</summary>
    [MethodImpl(Compile.Hot)]
    public static DetectionProblem OneBit(Channel channel, ReadOnlySpan<double> r, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(channel);
        Require.OnePer(r.Length, "r", channel.Rows, "rows");
        var bins = new int[r.Length];
        for (int i = 0; i < r.Length; i++)
        {
            if (Math.Abs(r[i]) != 1)
                throw Require.Fault($"r holds values other than signs: {r[i]} at {Require.Entry(i)} is not +1 or -1.");
            bins[i] = r[i] > 0 ? 1 : 0;
        }
        return new(channel, Quantizer.OneBit, bins, noise);
    }

    /// <summary>The complex problem r = sgn(Hx + v). Each entry of <paramref name="r"/> is ±1 ± j.</summary>
    public static DetectionProblem OneBit(Channel channel, ReadOnlySpan<Complex> r, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(channel);
        if (!channel.IsComplex)
            throw Require.Fault($"r is complex and H is real; give both in the same form.");
        Require.OnePer(r.Length, "r", channel.Rows / 2, "rows");
        for (int i = 0; i < r.Length; i++)
        {
            (double re, double im) = (r[i].Real, r[i].Imaginary);
            if (Math.Abs(re) != 1 || Math.Abs(im) != 1)
            {
                throw Require.Fault(
                    $"r holds values other than signs: both parts of ({re}, {im}) at {Require.Entry(i)} must be +1 or -1.");
            }
        }
        return OneBit(channel, RealForm.Of(r), noise);
    }

    /// <summary>The problem whose real-form samples fell in the given bins of any quantiser.</summary>
    /// <remarks>Outer thresholds that are infinite, or too large to reach, are dropped, and the bins renumbered.</remarks>
    public static DetectionProblem Quantized(Channel channel, Quantizer quantizer, ReadOnlySpan<int> bins, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(channel);
        ArgumentNullException.ThrowIfNull(quantizer);
        Require.OnePer(bins.Length, "bins", channel.Rows, "real rows");
        // No noise-free sample comes near what lies beyond this.
        (Quantizer inner, int dropped) = quantizer.Within(Math.Max(LargestRatio * noise.Sigma, 100 * channel.LargestRowSum));
        int last = quantizer.Thresholds.Length;
        int[] renumbered = bins.ToArray();
        var problem = new DetectionProblem(channel, inner, renumbered, noise);
        for (int i = 0; i < bins.Length; i++)
        {
            if (bins[i] < 0 || bins[i] > last)
                throw Require.Fault($"bins holds {bins[i]} at {Require.Entry(i)}; {last} thresholds make bins 0 to {last}.");
            if ((uint)(renumbered[i] -= dropped) > inner.Thresholds.Length)
            {
                string rule = "A bin is the number of thresholds at or below the sample, the outer ones included.";
                throw Require.Fault(
                    $"bins holds {bins[i]} at {Require.Entry(i)}, beyond a threshold that no sample reaches. {rule}");
            }
            if (problem.BinWidth(i) < 1e-100)
                throw Require.Fault($"Bin {bins[i]} is narrower than 1e-100 times sigma, so no sample can have fallen in it.");
        }
        return problem;
    }

    /// <summary>
    /// The same problem with another constellation. Set it before priors and fixed symbols, which depend on it.
    /// </summary>
    public DetectionProblem WithModulation(Modulation modulation)
    {
        ArgumentNullException.ThrowIfNull(modulation);
        DetectionProblem copy = Copy();
        copy.Modulation = modulation;
        copy = copy.WithPrior(Prior.AsSpan()).WithFixedSymbols(statedSymbols.AsSpan());
        return SymbolScale == 1 ? copy : copy.WithUnitEnergy();
    }

    /// <summary>
    /// The same problem where H and the noise refer to symbols of mean complex energy 1, as in Sionna and most papers. x stays on
    /// the grid ±1, ±3, …; times <see cref="SymbolScale"/> it is what was sent.
    /// </summary>
    public DetectionProblem WithUnitEnergy()
    {
        DetectionProblem copy = Copy();
        (copy.SymbolScale, copy.Channel) = (Modulation.UnitEnergyScale, givenChannel.Scaled(Modulation.UnitEnergyScale));
        return copy;
    }

    /// <summary>The same problem with <paramref name="dither"/> subtracted from each real row before the quantiser.</summary>
    public DetectionProblem WithDither(ReadOnlySpan<double> dither)
    {
        if (!dither.IsEmpty)
            Require.OnePer(dither.Length, "dither", Channel.Rows, "real rows");
        Require.Finite(dither, "dither");
        foreach (double shift in dither)
            RequireInRange(Math.Abs(shift), "An entry of dither has size");
        DetectionProblem copy = Copy();
        copy.Dither = [.. dither];
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>The same problem with ln P(0)/P(1) for each bit, which adds −ln P(bit) to the objective: MAP detection.</summary>
    /// <remarks>A prior beyond ±1e15, such as infinity, makes its bit certain.</remarks>
    public DetectionProblem WithPrior(ReadOnlySpan<double> prior)
    {
        if (!prior.IsEmpty && prior.Length != BitCount)
        {
            throw Require.Fault(
                $"prior has {prior.Length} entries, but {Channel.Columns} real symbols of {Modulation} carry {BitCount} bits.");
        }
        double[] finite = prior.ToArray();
        for (int bit = 0; bit < prior.Length; bit++)
        {
            if (double.IsNaN(prior[bit]))
                throw Require.Fault($"prior holds NaN at {Require.Entry(bit)}.");
            if (CertainBits.IsCertain(prior[bit]))
                finite[bit] = Math.CopySign(CertainBits.Prior, prior[bit]);
        }
        DetectionProblem copy = Copy();
        copy.Prior = ImmutableCollectionsMarshal.AsImmutableArray(finite);
        copy.FixedSymbols = CertainBits.FixedSymbols(copy, statedSymbols);
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>The same problem with some symbols known: an amplitude for each of those, and 0 for the others.</summary>
    public DetectionProblem WithFixedSymbols(ReadOnlySpan<int> symbols)
    {
        if (!symbols.IsEmpty)
            Require.OnePer(symbols.Length, "fixed", Channel.Columns, "real columns");
        Modulation.RequireSymbols(symbols, "fixed", allowZero: true);
        DetectionProblem copy = Copy();
        copy.statedSymbols = symbols.ContainsAnyExcept(0) ? [.. symbols] : [];
        copy.FixedSymbols = CertainBits.FixedSymbols(copy, copy.statedSymbols);
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>f(x), in double precision: −ln P(observation | x), plus −ln P(x) if there is a prior.</summary>
    public double Objective(ReadOnlySpan<int> x) => CheckedScore(x).Value;

    /// <summary>ln f(x). At high SNR it still ranks the vectors whose f is too small for a double.</summary>
    public double LogObjective(ReadOnlySpan<int> x) => CheckedScore(x).Log;

    /// <summary>The same observation with narrower bins and other noise, on which a search can rank very likely x.</summary>
    internal DetectionProblem Rescaled(double inset, double sigma)
    {
        DetectionProblem copy = Copy();
        (copy.Inset, copy.Noise) = (inset, Noise.FromSigma(sigma));
        return copy;
    }

    /// <summary>
    /// The value of h·x at one edge of this row's bin, with +1 if the bin lies above it and −1 if below.
    /// It is the edge nearer to zero, which costs the fewest digits.
    /// </summary>
    [MethodImpl(Compile.Inline)]
    internal (double Edge, int Orientation) Anchor(int row)
    {
        double shift = Dither.IsEmpty ? 0 : Dither[row];
        // Signs come in no order, so a branch on them would often be mispredicted.
        if (Quantizer.Thresholds.Length == 1)
            return (Quantizer.Thresholds[0] + shift + (2 * Bins[row] - 1) * Inset, 2 * Bins[row] - 1);
        double lower = Quantizer.LowerEdge(Bins[row]) + shift + Inset, upper = Quantizer.UpperEdge(Bins[row]) + shift - Inset;
        return Math.Abs(lower) <= Math.Abs(upper) ? (lower, 1) : (upper, -1);
    }

    /// <summary>The width of this row's bin in units of σ; infinite for the two outer bins.</summary>
    [MethodImpl(Compile.Inline)]
    internal double BinWidth(int row) => Quantizer.Thresholds.Length == 1
        ? double.PositiveInfinity
        : (Quantizer.UpperEdge(Bins[row]) - Quantizer.LowerEdge(Bins[row]) - 2 * Inset) / Noise.Sigma;

    /// <summary>−ln P(x_column = symbol), or 0 without a prior.</summary>
    internal double PriorCost(int column, int symbol)
    {
        double cost = 0;
        for (int position = 0, bits = Prior.IsEmpty ? 0 : Modulation.BitsPerDimension; position < bits; position++)
        {
            double against = Prior[column * bits + position] * (2 * Modulation.Bit(symbol, position) - 1);
            cost += Math.Max(against, 0) + Elementary.LogOnePlus(Math.Exp(-Math.Abs(against)));
        }
        return cost;
    }

    private Score CheckedScore(ReadOnlySpan<int> x)
    {
        Require.OnePer(x.Length, "x", Channel.Columns, "real columns");
        Modulation.RequireSymbols(x, "x");
        return Score.Of(this, x);
    }

    private DetectionProblem Copy() => (DetectionProblem)MemberwiseClone();

    private void RequireInRange(double size, string what)
    {
        if (!(size / Noise.Sigma <= LargestRatio))
            throw Require.Fault($"{what} {size}, more than {LargestRatio:0e0} times sigma = {Noise.Sigma}. Use a larger sigma.");
        if (size > 1e300)
            throw Require.Fault($"{what} {size}, which is too large to compute with; scale it and sigma down together.");
    }
}
