using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Detectors;

/// <summary>
/// A constellation as real, uncorrelated coordinates of mean zero, which is how linear and message-passing detectors see x.
/// On the grid they are the amplitudes. Off it they are those of <see cref="PointMoments"/>, all first ones and then all second.
/// </summary>
internal readonly struct RealSymbols(Modulation modulation)
{
    private static readonly Complex[] GridAxes = [1, Complex.ImaginaryOne];

    private readonly Alphabet alphabet = modulation.Alphabet;
    private readonly PointMoments? points = modulation.IsGrid ? null : PointMoments.Of(modulation);

    public bool IsGrid => points is null;

    /// <summary>What each of a user's coordinates is multiplied by in its complex symbol.</summary>
    public Complex[] Axes => points?.Axes ?? GridAxes;

    /// <summary>The variance of a coordinate.</summary>
    public double Energy => IsGrid ? modulation.EnergyPerDimension : 1;

    /// <summary>Half the variance of a complex symbol.</summary>
    public double VariancePerDimension => points is null ? Energy : points.Variance / 2;

    /// <summary>A narrowband problem whose columns are those of the coordinates, and whose modulation has their energy.</summary>
    [MethodImpl(Compile.Hot)]
    public DetectionProblem Restate(DetectionProblem problem)
    {
        if (points is null)
            return problem;
        Channel channel = problem.Channel;
        int users = channel.Columns / 2, place = 0;
        var entries = new double[channel.Rows * users * points.Axes.Length];
        for (int i = 0; i < channel.Rows; i++)
        {
            ReadOnlySpan<double> row = channel.Row(i);
            foreach (Complex axis in points.Axes)
            {
                for (int user = 0; user < users; user++)
                    entries[place++] = row[user] * axis.Real + row[users + user] * axis.Imaginary;
            }
        }
        var restated = new Channel(channel.Rows, users * points.Axes.Length, entries, channel.IsComplex && points.IsCircular);
        // The observation is put in whole, and was checked with the problem.
        var anyNoise = Noise.FromSigma(Math.Max(problem.LeastSigma, restated.LargestRowSum));
        return DetectionProblem.Quantized(restated, Quantizer.OneBit, new int[channel.Rows], anyNoise).With(Centred(problem));
    }

    /// <summary>The observation with the part of each sample that is due to the points' mean counted as dither.</summary>
    public Observation Centred(DetectionProblem problem)
    {
        Observation seen = problem.Observation;
        if (points is null || points.IsCentred)
            return seen;
        var mean = new double[problem.Operator.Columns];
        double[] dither = seen.Dither.IsEmpty ? new double[seen.Count] : [.. seen.Dither];
        mean.AsSpan(0, mean.Length / 2).Fill(-points.Mean.Real);
        mean.AsSpan(mean.Length / 2).Fill(-points.Mean.Imaginary);
        problem.Operator.Apply(mean, dither);
        return seen with { Dither = [.. dither] };
    }

    /// <summary>The symbols nearest to these coordinates.</summary>
    [MethodImpl(Compile.Hot)]
    public int[] Slice(double[] coordinates)
    {
        if (points is null)
            return alphabet.Slice(coordinates);
        // Distances are those of the complex plane, in which a coordinate counts by the length of its axis.
        double[] weights = Array.ConvertAll(points.Axes, axis => axis.Magnitude * axis.Magnitude);
        var evidence = new Evidence[coordinates.Length];
        for (int k = 0, streams = evidence.Length / weights.Length; k < evidence.Length; k++)
            evidence[k] = new(weights[k / streams], weights[k / streams] * coordinates[k]);
        return Likeliest(evidence);
    }

    /// <summary>The likeliest symbols, from the evidence on each coordinate.</summary>
    [MethodImpl(Compile.Hot)]
    public int[] Likeliest(Evidence[] evidence)
    {
        var x = new int[SymbolCount(evidence)];
        Span<double> logWeights = stackalloc double[alphabet.Size];
        for (int j = 0; j < x.Length; j++)
            x[j] = IsGrid ? evidence[j].Likeliest(alphabet) : Weigh(evidence, j, logWeights);
        return x;
    }

    /// <summary>ln P(0)/P(1) for each bit.</summary>
    [MethodImpl(Compile.Hot)]
    public double[] Llr(Evidence[] evidence)
    {
        int bits = alphabet.Bits;
        var llr = new double[SymbolCount(evidence) * bits];
        Span<double> logWeights = stackalloc double[alphabet.Size];
        for (int j = 0; j < llr.Length / bits; j++)
        {
            if (!IsGrid)
                Weigh(evidence, j, logWeights);
            for (int position = 0; position < bits; position++)
                llr[j * bits + position] = IsGrid ? evidence[j].Llr(alphabet, position) : Llr(logWeights, position);
        }
        return llr;
    }

    /// <summary>Of one coordinate, under the evidence and the true constellation.</summary>
    [MethodImpl(Compile.Hot)]
    public (double Mean, double Variance) Moments(Evidence[] evidence, int coordinate)
    {
        if (points is null)
            return evidence[coordinate].Moments(alphabet);
        (int axis, int user) = Math.DivRem(coordinate, SymbolCount(evidence));
        Span<double> logWeights = stackalloc double[alphabet.Size];
        int best = Weigh(evidence, user, logWeights);
        double[] places = points.Whitened[axis];
        double total = 0, first = 0, second = 0;
        for (int index = 0; index < places.Length; index++)
        {
            double weight = Math.Exp(logWeights[index] - logWeights[best]), gap = places[index] - places[best];
            total += weight;
            first += weight * gap;
            second += weight * gap * gap;
        }
        double shift = first / total;
        return (places[best] + shift, second / total - shift * shift);
    }

    private int SymbolCount(Evidence[] evidence) => evidence.Length / (points?.Axes.Length ?? 1);

    // Writes the logarithm of each point's weight, and returns the first of the heaviest.
    [MethodImpl(Compile.Hot)]
    private int Weigh(Evidence[] evidence, int symbol, Span<double> logWeights)
    {
        logWeights.Clear();
        foreach (double[] places in points!.Whitened)
        {
            (double precision, double pull) = evidence[symbol];
            for (int index = 0; index < places.Length; index++)
                logWeights[index] += places[index] * (pull - precision * places[index] / 2);
            symbol += SymbolCount(evidence);
        }
        int best = 0;
        for (int index = 1; index < logWeights.Length; index++)
            best = logWeights[index] > logWeights[best] ? index : best;
        return best;
    }

    [MethodImpl(Compile.Hot)]
    private double Llr(ReadOnlySpan<double> logWeights, int position)
    {
        Span<LogSum> sums = [new(), new()];
        for (int index = 0; index < logWeights.Length; index++)
            sums[alphabet.Bit(index, position)].Add(logWeights[index]);
        return sums[0].Value - sums[1].Value;
    }
}
