using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Propagation;

/// <summary>The Gaussian stand-in for the alphabet and prior of each real coordinate of x, and the beliefs that follow.</summary>
/// <remarks>A stand-in is held as its precision and the slope of its logarithm at the present estimate.</remarks>
internal sealed class SymbolSites
{
    // The share of the way that a stand-in moves in one round.
    private const double Damping = 0.4;

    // A belief with two peaks would need a negative precision. It gets this share of the alphabet's own.
    private const double LeastPrecision = 0.01;

    // Less likely symbols than e to the minus this do not move a mean.
    private const double Negligible = 30;

    private readonly DetectionProblem problem;
    private readonly Alphabet alphabet;
    private readonly double[] slopes, means, chances;

    // The precision of a stand-in that knows only the alphabet's energy.
    private readonly double vague;

    public SymbolSites(DetectionProblem problem)
    {
        this.problem = problem;
        alphabet = problem.Alphabet;
        vague = 1 / problem.Modulation.EnergyPerDimension;
        int columns = problem.Operator.Columns;
        Estimates = new double[columns];
        slopes = new double[columns];
        Precisions = new float[columns];
        Variances = new float[columns];
        Array.Fill(Precisions, (float)vague);
        Costs = new double[problem.SymbolCount * alphabet.Size];
        chances = new double[alphabet.Size];
        means = new double[columns];
    }

    public double[] Estimates { get; }

    public float[] Precisions { get; }

    /// <summary>To be filled with the variance of each estimate before <see cref="Update"/>.</summary>
    public float[] Variances { get; }

    /// <summary>−ln of the belief in each level of each symbol, less that of the symbol's likeliest.</summary>
    public double[] Costs { get; }

    /// <summary>
    /// Finds the beliefs, and moves each stand-in towards the one that has their mean and variance. Returns how far the beliefs'
    /// means have moved, at most, as a share of the alphabet's RMS.
    /// </summary>
    /// <param name="mostTrust">No stand-in gets more than so many times the precision that all else gives its coordinate.</param>
    [MethodImpl(Compile.Hot)]
    public double Update(double mostTrust)
    {
        double change = 0;
        for (int j = 0, count = problem.SymbolCount; j < count; j++)
        {
            Believe(j, count);
            for (int part = 0; part < alphabet.Dimensions; part++)
                change = Math.Max(change, Match(j + part * count, alphabet.Coordinates(part), mostTrust));
        }
        return change * Math.Sqrt(vague);
    }

    public void AddSlopes(Span<double> target) => DoubleKernels.AddScaled(target, 1, slopes);

    /// <summary>Follows a change in the estimate.</summary>
    [MethodImpl(Compile.Hot)]
    public void Move(ReadOnlySpan<double> change)
    {
        for (int k = 0; k < change.Length; k++)
        {
            Estimates[k] += change[k];
            slopes[k] -= change[k] * Precisions[k];
        }
    }

    // The cavity is the estimate without the symbol's own stand-in. At the estimate, its slope is minus the stand-in's.
    [MethodImpl(Compile.Inline)]
    private double CavityPrecision(int column) => Math.Max(1.0 / Variances[column] - Precisions[column], 0);

    [MethodImpl(Compile.Inline)]
    private void Believe(int j, int count)
    {
        Span<double> costs = Costs.AsSpan(j * alphabet.Size, alphabet.Size);
        bool isFixed = problem.IsFixed(j);
        for (int level = 0; level < costs.Length; level++)
        {
            int symbol = alphabet.Symbol(level);
            costs[level] = isFixed && symbol != problem.FixedSymbols[j] ? double.PositiveInfinity : problem.PriorCosts[j, symbol];
        }
        for (int part = 0, k = j; part < alphabet.Dimensions; part++, k += count)
        {
            ReadOnlySpan<double> places = alphabet.Coordinates(part);
            double half = CavityPrecision(k) / 2;
            for (int level = 0; level < costs.Length; level++)
                costs[level] += (places[level] - Estimates[k]) * (slopes[k] + half * (places[level] - Estimates[k]));
        }
        double least = double.PositiveInfinity, total = 0;
        foreach (double cost in costs)
            least = double.MinNative(least, cost);
        for (int level = 0; level < costs.Length; level++)
        {
            double cost = costs[level] -= least;
            total += chances[level] = cost == 0 ? 1 : cost < Negligible ? Math.Exp(-cost) : 0;
        }
        for (int level = 0; level < costs.Length; level++)
            chances[level] /= total;
    }

    [MethodImpl(Compile.Inline)]
    private double Match(int k, ReadOnlySpan<double> places, double mostTrust)
    {
        double mean = 0, variance = 0;
        for (int level = 0; level < places.Length; level++)
            mean += chances[level] * places[level];
        for (int level = 0; level < places.Length; level++)
            variance += chances[level] * (places[level] - mean) * (places[level] - mean);

        double cavity = CavityPrecision(k);
        double precision = Math.Clamp(1 / variance - cavity, LeastPrecision * vague, mostTrust * (cavity + vague));
        Precisions[k] += (float)(Damping * (precision - Precisions[k]));
        slopes[k] += Damping * (mean - Estimates[k]) * (cavity + precision);

        double change = Math.Abs(mean - means[k]);
        means[k] = mean;
        return change;
    }
}
