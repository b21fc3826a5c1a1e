using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Gobmd.Signal;

/// <summary>
/// One observation Q(Hx + v − dither) in real form, with all that is known about x. It is immutable and checked on
/// construction, so an invalid problem does not exist.
/// </summary>
public sealed partial class DetectionProblem
{
    /// <summary>The largest noise-free sample, threshold, dither or prior, the first three in units of σ.</summary>
    internal const double LargestRatio = 1e15;

    /// <summary>In units of σ.</summary>
    private const double NarrowestBin = 1e-100;

    /// <summary>H without the rows that say nothing.</summary>
    private readonly IChannelOperator givenChannel;

    /// <summary>The rows that are kept of <see cref="StatedChannel"/>; null for all.</summary>
    private int[]? keptRows;

    private ImmutableArray<int> statedSymbols = [];
    private bool hasUnitEnergy;

    private DetectionProblem(IChannelOperator channel, Observation seen)
    {
        Operator = givenChannel = StatedChannel = channel;
        Observation = seen;
        RequireChannelInRange();
    }

    private DetectionProblem(IChannelOperator channel, Quantizer quantizer, int[] bins, Noise noise)
        : this(channel, new(quantizer, ImmutableCollectionsMarshal.AsImmutableArray(bins), noise)) =>
        RequireInRange(Math.Max(-quantizer.Thresholds[0], quantizer.Thresholds[^1]), "A threshold has size");

    /// <summary>H, for the amplitudes ±1, ±3, … With <see cref="WithUnitEnergy"/> it is the given H, scaled.</summary>
    public Channel Channel
    {
        [MethodImpl(Compile.Inline)]
        get => Operator as Channel ?? Operator.ToDense();
    }

    /// <summary>The constellation; QPSK unless set.</summary>
    public Modulation Modulation { get; private set; } = Modulation.Qpsk;

    /// <summary>ln P(0)/P(1) for each bit, symbol after symbol; empty for none.</summary>
    public ImmutableArray<double> Prior { get; private set; } = [];

    /// <summary>Each known symbol, and for the others 0, or −1 off the grid; empty when none is known.</summary>
    public ImmutableArray<int> FixedSymbols { get; private set; } = [];

    /// <summary>The number of bits in x.</summary>
    public int BitCount => SymbolCount * Alphabet.Bits;

    /// <summary>What an amplitude of 1 stands for: 1, or with <see cref="WithUnitEnergy"/> 1/√(mean energy).</summary>
    public double SymbolScale { get; private set; } = 1;

    /// <summary><see cref="Channel"/> as a linear map.</summary>
    internal IChannelOperator Operator { get; private set; }

    /// <summary>H as it was given, with all its rows.</summary>
    internal IChannelOperator StatedChannel { get; private init; }

    /// <summary>Whether H was given as complex.</summary>
    internal bool IsComplex => StatedChannel.IsComplex;

    /// <summary>Whether each column of a real H is a user, who sends real points.</summary>
    internal bool HasRealUsers { get; private set; }

    internal Observation Observation { get; private set; }

    internal Alphabet Alphabet => Modulation.Alphabet;

    internal PriorCosts PriorCosts { get; private set; } = PriorCosts.None;

    /// <summary>The number of entries in x.</summary>
    internal int SymbolCount => Operator.Columns / Alphabet.Dimensions;

    /// <summary>What messages call the columns of H that the entries of x stand for.</summary>
    internal string SymbolColumns => Alphabet.IsGrid ? "real columns" : "users";

    /// <summary>At least the size of every noise-free sample, in units of its σ.</summary>
    internal double LargestSample => Operator.LargestRowSum * Alphabet.Peak / LeastSigma;

    /// <summary>
    /// The first feature in use beyond undithered one-bit QPSK, for messages that refuse it; null if there is none.
    /// </summary>
    internal string? ExtendedFeature =>
        Modulation != Modulation.Qpsk ? $"{Modulation.Name} symbols"
        : !HasOneQuantizer ? "converters that differ by sample"
        : !HasOneNoise ? "noise levels that differ by antenna"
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
    public static DetectionProblem Quantized(Channel channel, Quantizer quantizer, ReadOnlySpan<int> bins, Noise noise) =>
        Quantized((IChannelOperator)channel, quantizer, bins, noise);

    /// <inheritdoc cref="Quantized(Channel, Quantizer, ReadOnlySpan{int}, Noise)"/>
    [MethodImpl(Compile.Hot)]
    internal static DetectionProblem Quantized(IChannelOperator channel, Quantizer quantizer, ReadOnlySpan<int> bins, Noise noise)
    {
        ArgumentNullException.ThrowIfNull(channel);
        ArgumentNullException.ThrowIfNull(quantizer);
        Require.OnePer(bins.Length, "bins", channel.Rows, "real rows");
        (Quantizer inner, int dropped) = quantizer.Within(OutOfReach(channel, noise));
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
            if (problem.Observation[i].Width < NarrowestBin)
                throw Require.Fault($"Bin {bins[i]} is narrower than 1e-100 times sigma, so no sample can have fallen in it.");
        }
        return problem;
    }

    /// <summary>
    /// The same problem with another constellation. Set it before priors and fixed symbols, which depend on it.
    /// </summary>
    /// <remarks>
    /// Off the grid, a real H is taken for a real form, with two columns for each user. But if all the points are real, as in
    /// BPSK, each column is a user, and <see cref="Channel"/> gains as many zero columns for their imaginary parts.
    /// </remarks>
    public DetectionProblem WithModulation(Modulation modulation)
    {
        ArgumentNullException.ThrowIfNull(modulation);
        return WithModulation(modulation, hasRealUsers: !IsComplex && modulation.HasRealPoints);
    }

    /// <summary>
    /// The same problem where H and the noise refer to symbols of mean complex energy 1, as in Sionna and most papers. x stays on
    /// the grid ±1, ±3, …; times <see cref="SymbolScale"/> it is what was sent.
    /// </summary>
    public DetectionProblem WithUnitEnergy()
    {
        DetectionProblem copy = Copy();
        copy.hasUnitEnergy = true;
        copy.FitChannelToSymbols();
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>The same problem with ln P(0)/P(1) for each bit, which adds −ln P(bit) to the objective: MAP detection.</summary>
    /// <remarks>A prior beyond ±1e15, such as infinity, makes its bit certain.</remarks>
    public DetectionProblem WithPrior(ReadOnlySpan<double> prior)
    {
        if (!prior.IsEmpty && prior.Length != BitCount)
        {
            string symbols = Alphabet.IsGrid ? "real symbols" : "users";
            throw Require.Fault(
                $"prior has {prior.Length} entries, but {SymbolCount} {symbols} of {Modulation} carry {BitCount} bits.");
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
        copy.PriorCosts = prior.IsEmpty ? PriorCosts.None : new(Alphabet, finite);
        copy.FixedSymbols = CertainBits.FixedSymbols(copy, statedSymbols);
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>The same problem with some symbols known: an amplitude for each of those, and 0 for the others.</summary>
    /// <remarks>Off the grid: an index for each known user, and −1 for the others.</remarks>
    public DetectionProblem WithFixedSymbols(ReadOnlySpan<int> symbols)
    {
        if (!symbols.IsEmpty)
            Require.OnePer(symbols.Length, "fixed", SymbolCount, SymbolColumns);
        Modulation.RequireSymbols(symbols, "fixed", allowUnknown: true);
        DetectionProblem copy = Copy();
        copy.statedSymbols = symbols.ContainsAnyExcept(Alphabet.Unknown) ? [.. symbols] : [];
        copy.FixedSymbols = CertainBits.FixedSymbols(copy, copy.statedSymbols);
        CertainBits.RequireOutweighs(copy);
        return copy;
    }

    /// <summary>f(x), in double precision: −ln P(observation | x), plus −ln P(x) if there is a prior.</summary>
    public double Objective(ReadOnlySpan<int> x) => CheckedScore(x).Value;

    /// <summary>ln f(x). At high SNR it still ranks the vectors whose f is too small for a double.</summary>
    public double LogObjective(ReadOnlySpan<int> x) => CheckedScore(x).Log;

    /// <summary>The same problem with another constellation, where a real H may be a real form whatever the points.</summary>
    internal DetectionProblem WithModulation(Modulation modulation, bool hasRealUsers)
    {
        if (!modulation.IsGrid && !hasRealUsers && givenChannel.Columns % 2 != 0)
            throw Require.Fault($"{modulation} needs a complex H or its real form, not {givenChannel.Columns} real columns.");
        if (!statedSymbols.IsEmpty && modulation.IsGrid != Modulation.IsGrid)
            throw Require.Fault($"Set the modulation {modulation} before the fixed symbols, whose meaning it changes.");
        DetectionProblem copy = Copy();
        copy.Modulation = modulation;
        copy.HasRealUsers = hasRealUsers;
        copy.FitChannelToSymbols();
        return copy.WithPrior(Prior.AsSpan()).WithFixedSymbols(statedSymbols.AsSpan());
    }

    /// <summary>The same problem with another noise level assumed, and each bin narrowed from both edges by an inset.</summary>
    internal DetectionProblem Rescaled(double sigma, double inset = 0) =>
        With(Observation with { Noise = Noise.FromSigma(sigma), Inset = inset });

    /// <summary>The same problem with another observation, which is not checked.</summary>
    internal DetectionProblem With(Observation observation)
    {
        DetectionProblem copy = Copy();
        copy.Observation = observation;
        return copy;
    }

    [MethodImpl(Compile.Inline)]
    internal bool IsFixed(int symbol) => !FixedSymbols.IsEmpty && FixedSymbols[symbol] != Alphabet.Unknown;

    /// <summary>The largest |s| that any x gives a row.</summary>
    [MethodImpl(Compile.Inline)]
    internal double Reach(int row) => Observation[row].Reach(Channel.RowSum(row) * Alphabet.Peak);

    /// <summary>No noise-free sample comes near what lies beyond this.</summary>
    private static double OutOfReach(IChannelOperator channel, Noise noise) =>
        Math.Max(LargestRatio * noise.Sigma, 100 * channel.LargestRowSum);

    private void FitChannelToSymbols()
    {
        IChannelOperator channel = HasRealUsers ? givenChannel.ToDense().WithZeroColumns() : givenChannel;
        SymbolScale = hasUnitEnergy ? Modulation.UnitEnergyScale : 1;
        Operator = SymbolScale == 1 ? channel : channel.Scaled(SymbolScale);
        RequirePointsInRange();
    }

    private Score CheckedScore(ReadOnlySpan<int> x)
    {
        Require.OnePer(x.Length, "x", SymbolCount, SymbolColumns);
        Modulation.RequireSymbols(x, "x");
        return Score.Of(this, x);
    }

    private DetectionProblem Copy() => (DetectionProblem)MemberwiseClone();

    private void RequireChannelInRange()
    {
        if (Require.Positive(LeastSigma, "sigma") < 1e-300)
            throw Require.Fault($"sigma = {LeastSigma} is too small to divide by; scale H and sigma up together.");
        RequireInRange(givenChannel.LargestRowSum, "A row of H adds up to");
    }

    private void RequirePointsInRange()
    {
        if (!Alphabet.IsGrid)
            RequireInRange(Operator.LargestRowSum * Alphabet.Peak, "A row of H times the largest point comes to");
    }

    private void RequireInRange(double size, string what)
    {
        if (!(size / LeastSigma <= LargestRatio))
            throw Require.Fault($"{what} {size}, more than {LargestRatio:0e0} times sigma = {LeastSigma}. Use a larger sigma.");
        if (size > 1e300)
            throw Require.Fault($"{what} {size}, which is too large to compute with; scale it and sigma down together.");
    }
}
