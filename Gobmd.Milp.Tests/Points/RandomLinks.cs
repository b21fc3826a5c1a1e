using System.Numerics;
using Gobmd.Signal;
using MathNet.Numerics.Distributions;

namespace Gobmd.Milp.Tests.Points;

public enum Symbols
{
    Psk,
    TwoPoints,
    Scattered,
    RotatedGrid,
    NearlyCoincident,
    Collinear,
    OffCentre,
    Qam256,
    SmallGrid,
}

/// <summary>Small seeded problems from −20 to 100 dB, on awkward constellations and with front ends that differ by row.</summary>
internal sealed class RandomLinks(int seed)
{
    private readonly Random random = new(seed);

    public static KnownLink Draw(int seed, Symbols kind, int mostBits = 9) => new RandomLinks(seed).Draw(kind, mostBits);

    private KnownLink Draw(Symbols kind, int mostBits)
    {
        Modulation modulation = DrawModulation(kind);
        int width = modulation.IsGrid ? modulation.BitsPerDimension : modulation.BitsPerUser;
        int most = Math.Max(1, mostBits / width), count = Math.Max(random.Next(1, most + 1), random.Next(1, most + 1));
        int[] symbols = [.. Enumerable.Range(0, 1 << width).Select(k => modulation.IsGrid ? 2 * k + 1 - (1 << width) : k)];
        bool hasKnown = OneIn(4);
        count += hasKnown ? 1 : 0;
        int[] sent = random.GetItems(symbols, count);
        int[][] choices = [.. sent.Select(symbol => hasKnown && OneIn(4) ? [symbol] : symbols)];
        if (hasKnown)
            choices[random.Next(count)] = random.GetItems(symbols, 1);

        KnownLink link = Transmit(modulation, sent, width, choices);
        DetectionProblem problem = link.Problem.WithFixedSymbols(
            [.. choices.Select(each => each.Length == 1 ? each[0] : modulation.IsGrid ? 0 : -1)]);
        double size = Math.Pow(10, Between(-1, 2));
        bool hasCertain = OneIn(3);
        double[] prior = !OneIn(3) ? [] : [.. Enumerable.Range(0, count * width).Select(bit =>
            Between(-1, 1) * (hasCertain && choices[bit / width].Length > 1 && OneIn(3) ? double.PositiveInfinity : size))];
        return link with { Problem = problem.WithPrior(prior), Prior = prior };
    }

    private KnownLink Transmit(Modulation modulation, int[] sent, int width, int[][] choices)
    {
        int columns = modulation.IsGrid ? sent.Length : 2 * sent.Length;
        int rows = OneIn(4) ? random.Next(1, columns + 2) : random.Next(1, 4 * columns + 12);
        double scale = OneIn(3) ? Math.Pow(10, random.Next(-6, 7)) : 1;
        double amplitude = scale * Math.Sqrt(columns * modulation.EnergyPerDimension);
        double sigma = amplitude * Math.Pow(10, -(OneIn(2) ? Between(-20, 100) : Between(-5, 25)) / 20);
        bool hasOwnNoise = OneIn(3), hasOwnConverters = OneIn(3), hasDither = OneIn(4);
        double[] ratios = [.. Enumerable.Range(0, rows).Select(_ => hasOwnNoise ? Math.Pow(10, Between(0, 1.5)) : 1)];
        double[] dither = [.. ratios.Select(_ => hasDither ? amplitude * Between(-1, 1) : 0)];
        double[] shared = Thresholds(amplitude);
        double[][] edges = [.. ratios.Select(_ => hasOwnConverters ? Thresholds(amplitude) : shared)];

        double[,] h = Matrix(rows, columns, sent.Length, scale);
        double[] sigmas = [.. ratios.Select(ratio => ratio * sigma)];
        var signs = DetectionProblem.OneBit(Channel.From(h), [.. ratios.Select(_ => 1.0)], Noise.FromSigma(sigma));
        var link = new KnownLink(h, new double[rows], new double[rows], sigmas, signs)
        {
            Points = [.. modulation.Points],
            Width = width,
            Choices = choices,
        };
        double[] point = link.RealForm(sent);
        double wrongShare = OneIn(6) ? Between(0, 0.4) : 0;
        var bins = new int[rows];
        for (int i = 0; i < rows; i++)
        {
            double sample = point.Select((x, j) => h[i, j] * x).Sum() + Normal.Sample(random, 0, sigmas[i]) - dither[i];
            bins[i] = random.NextDouble() < wrongShare
                ? random.Next(edges[i].Length + 1)
                : edges[i].Count(edge => edge <= sample);
            link.Lower[i] = bins[i] == 0 ? double.NegativeInfinity : edges[i][bins[i] - 1] + dither[i];
            link.Upper[i] = bins[i] == edges[i].Length ? double.PositiveInfinity : edges[i][bins[i]] + dither[i];
        }
        DetectionProblem problem = signs.With(signs.Observation with
        {
            Quantizer = Quantizer.FromThresholds(shared),
            Bins = [.. bins],
            Converters = hasOwnConverters ? [.. edges.Select(each => Quantizer.FromThresholds(each))] : [],
            NoiseRatios = hasOwnNoise ? [.. ratios] : [],
        });
        problem = problem.WithModulation(modulation, hasRealUsers: false);
        return link with { Problem = problem.WithDither(hasDither ? dither : []) };
    }

    private double[] Thresholds(double amplitude)
    {
        int count = OneIn(2) ? 1 : (1 << random.Next(2, 7)) - 1;
        double step = amplitude * Between(2, 6) / count, jitter = OneIn(3) ? 0.45 : 0;
        return [.. Enumerable.Range(0, count).Select(k => step * (k - count / 2 + Between(-jitter, jitter)))];
    }

    // Some users are silent, weak, or twins of the one before.
    private double[,] Matrix(int rows, int columns, int users, double scale)
    {
        var h = new double[rows, columns];
        int kind = random.Next(12);
        double closeness = OneIn(2) ? 0 : Math.Pow(10, -random.Next(2, 9));
        for (int user = 0; user < users; user++)
        {
            double gain = kind == 0 ? Math.Pow(10, Between(-3, 0)) : kind == 1 && OneIn(2) ? closeness : 1;
            bool isTwin = kind is 2 or 3 && user > 0 && OneIn(2);
            for (int j = user; j < columns; j += users)
            {
                for (int i = 0; i < rows; i++)
                {
                    double entry = Normal.Sample(random, 0, 1);
                    h[i, j] = isTwin ? h[i, j - 1] + closeness * scale * entry
                        : scale * (kind == 4 ? Math.Round(entry) : gain * entry);
                }
            }
        }
        return h;
    }

    private Modulation DrawModulation(Symbols kind)
    {
        if (kind is Symbols.Psk or Symbols.SmallGrid or Symbols.Qam256)
        {
            return kind == Symbols.Qam256 ? Modulation.Qam256
                : kind == Symbols.SmallGrid ? Modulation.FromLevels(2 << random.Next(3))
                : ((Modulation[])[Modulation.Bpsk, Modulation.Psk8, Modulation.Psk8, Modulation.Psk16])[random.Next(4)];
        }
        int count = kind == Symbols.TwoPoints ? 2 : 1 << (OneIn(8) ? random.Next(1, 9) : random.Next(2, 5));
        Complex[] points = Shape(kind, count);
        random.Shuffle(points);
        double size = OneIn(2) ? 1 : OneIn(4) ? (OneIn(2) ? 1.01e-6 : 0.99e6) : Math.Pow(10, Between(-5.9, 5.9));
        Complex factor = Complex.FromPolarCoordinates(size / points.Max(Complex.Abs), OneIn(4) ? 0 : Between(0, 7));
        return Modulation.FromPoints([.. points.Select(point => point * factor)]);
    }

    private Complex[] Shape(Symbols kind, int count)
    {
        int side = 1 << (BitOperations.Log2((uint)count) / 2);
        double tiny = Math.Pow(10, -Between(2, 11));
        Complex centre = Math.Pow(10, Between(0, 4)) * Gaussian();
        Complex[] scattered = [.. Enumerable.Range(0, count).Select(_ => Gaussian())];
        return [.. scattered.Select((point, k) => kind switch
        {
            Symbols.RotatedGrid => new Complex(2 * (k % side) + 1 - side, 2 * (k / side) + 1 - count / side),
            Symbols.NearlyCoincident => scattered[k / 3] + tiny * Complex.FromPolarCoordinates(1, k),
            Symbols.Collinear => point.Real,
            Symbols.OffCentre => centre + point,
            _ => point,
        })];
    }

    private Complex Gaussian() => new(Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1));

    private double Between(double low, double high) => low + (high - low) * random.NextDouble();

    private bool OneIn(int count) => random.Next(count) == 0;
}
