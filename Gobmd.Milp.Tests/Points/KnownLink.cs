using System.Numerics;
using Gobmd.Signal;
using MathNet.Numerics;

namespace Gobmd.Milp.Tests.Points;

/// <summary>
/// A problem as the plain numbers that it was made from, and all its vectors scored from the definitions, with none of the
/// solver's arithmetic and none of its model.
/// </summary>
internal sealed record KnownLink(double[,] H, double[] Lower, double[] Upper, double[] Sigmas, DetectionProblem Problem)
{
    /// <summary>Empty on the grid.</summary>
    public Complex[] Points { get; init; } = [];

    /// <summary>The number of bits in an entry of x.</summary>
    public required int Width { get; init; }

    public double[] Prior { get; init; } = [];

    /// <summary>What each entry of x can be, in rising order.</summary>
    public required int[][] Choices { get; init; }

    /// <summary>Every vector that is allowed, in lexicographic order.</summary>
    public Scored[] All => field ??= [.. Vectors().Select(Score).Where(each => double.IsFinite(each.Value))];

    public double[] RealForm(int[] x) => Points.Length == 0
        ? [.. x.Select(amplitude => (double)amplitude)]
        : [.. x.Select(index => Points[index].Real), .. x.Select(index => Points[index].Imaginary)];

    /// <summary>For each bit, the least f with it at 1, minus the least with it at 0.</summary>
    public double[] MaxLogLlr() => Llr((_, least) => -least);

    public double[] PosteriorLlr() => Llr(LogMass);

    /// <summary>ln Σ e^−f over the vectors with the first bit at 0, then at 1, then the same for the other bits.</summary>
    public double[] LogMasses() => Sides(LogMass);

    // TS 38.211, section 5.1: an amplitude is (1 − 2b0)(8 − (1 − 2b1)(4 − (1 − 2b2)(2 − (1 − 2b3)))), or the like.
    public bool Bit(int[] x, int bit)
    {
        (int symbol, int position) = (x[bit / Width], bit % Width);
        if (Points.Length > 0)
            return (symbol >> (Width - 1 - position)) % 2 == 1;
        for (int k = 1; k <= position; k++)
            symbol = (1 << (Width - k)) - Math.Abs(symbol);
        return symbol < 0;
    }

    private static double LogMass(double[] values, double least) => Math.Log(values.Sum(f => Math.Exp(least - f))) - least;

    private double[] Llr(Func<double[], double, double> weigh) => [.. Sides(weigh).Chunk(2).Select(two => two[0] - two[1])];

    private double[] Sides(Func<double[], double, double> weigh) =>
    [
        .. from side in Enumerable.Range(0, 2 * Width * Choices.Length)
           let values = All.Where(each => Bit(each.X, side / 2) == (side % 2 == 1)).Select(each => each.Value).ToArray()
           select values.Length == 0 ? double.NegativeInfinity : weigh(values, values.Min()),
    ];

    private IEnumerable<int[]> Vectors() => Choices.Aggregate(
        (IEnumerable<int[]>)[[]], (heads, choices) => from head in heads from last in choices select (int[])[.. head, last]);

    private Scored Score(int[] x)
    {
        double[] point = RealForm(x);
        double value = 0, log = double.NegativeInfinity;
        for (int i = 0; i < Sigmas.Length; i++)
        {
            double sample = 0;
            for (int j = 0; j < point.Length; j++)
                sample += H[i, j] * point[j];
            double above = (sample - Lower[i]) / Sigmas[i], below = (Upper[i] - sample) / Sigmas[i];
            double near = Math.Min(above, below), logFar = LogTail(Math.Max(above, below));
            if (near > 5)
                AddUnlikely(LogAdd(LogTail(near), logFar));
            else
                Add(-LogTail(-near) - Math.Log(1 - Math.Exp(logFar - LogTail(-near))));
        }
        for (int bit = 0; bit < Prior.Length; bit++)
        {
            double against = Bit(x, bit) ? Prior[bit] : -Prior[bit];
            if (against < -15)
                AddUnlikely(against - Math.Exp(against));
            else
                Add(LogAdd(0, against));
        }
        return new(x, value, log);

        void Add(double cost) => (value, log) = (value + cost, LogAdd(log, Math.Log(cost)));

        // −ln(1 − p), from ln p.
        void AddUnlikely(double logChance)
        {
            double logCost = logChance + Math.Exp(logChance) / 2;
            (value, log) = (value + Math.Exp(logCost), LogAdd(log, logCost));
        }
    }

    // ln P(noise > t), far out by Laplace's continued fraction.
    private static double LogTail(double t)
    {
        if (t < 20)
            return Math.Log(SpecialFunctions.Erfc(t / Math.Sqrt(2)) / 2);
        double fraction = t;
        for (int k = 8; k > 0; k--)
            fraction = t + k / fraction;
        return -t * t / 2 - Math.Log(fraction * Math.Sqrt(2 * Math.PI));
    }

    private static double LogAdd(double a, double b) =>
        Math.Abs(a - b) < 50 ? Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b))) : Math.Max(a, b);

    /// <summary>A vector with its f and ln f.</summary>
    public sealed record Scored(int[] X, double Value, double Log);
}
