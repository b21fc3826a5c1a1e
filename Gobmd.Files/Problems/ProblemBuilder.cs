using System.Runtime.CompilerServices;
using Gobmd.Files.Arrays;
using Gobmd.Milp;
using Gobmd.Signal;
using Gobmd.Signal.Arithmetic;

namespace Gobmd.Files.Problems;

/// <summary>Makes a checked problem from the numbers under its keys.</summary>
internal sealed class ProblemBuilder(Dictionary<string, Values> values, InputOptions options)
{
    /// <summary>Loose enough for sigma and N0 that were both saved in single precision.</summary>
    private const double NoiseAgreement = 1e-6;

    public static void CheckNoiseFlags(InputOptions options)
    {
        if ((options.Sigma is null ? 0 : 1) + (options.N0 is null ? 0 : 1) + (options.SnrDb is null ? 0 : 1) > 1)
            throw new BadInputException("Give only one of --sigma, --n0 and --snr-db.");
        _ = FromFlags(options, () => 1);
    }

    public static Channel ChannelOf(Values matrix)
    {
        int rows = matrix.Shape.Length == 0 ? 1 : matrix.Shape[0], columns = matrix.Real.Length / rows;
        if (matrix.Imaginary is not double[] imaginary)
            return new Channel(rows, columns, matrix.Real);
        var entries = new double[4 * rows * columns];
        for (int i = 0; i < rows; i++)
        {
            int top = 2 * columns * i, bottom = 2 * columns * (rows + i);
            for (int j = 0; j < columns; j++)
            {
                entries[top + j] = entries[bottom + columns + j] = matrix.Real[i * columns + j];
                (entries[bottom + j], entries[top + columns + j]) = (imaginary[i * columns + j], -imaginary[i * columns + j]);
            }
        }
        return new Channel(2 * rows, 2 * columns, entries, isComplex: true);
    }

    public NamedProblem Build(Label id, Channel? shared)
    {
        Channel channel = shared ?? ChannelOf(values[Keys.Channel]);
        int levels = options.Levels ?? (Whole(Keys.Levels, Real(Keys.Levels)) is [int stated] ? stated : 2);
        Modulation modulation = Modulation.FromLevels(levels);
        Noise noise = FromFlags(options, () => channel.SignalPower(modulation)) ?? NoiseInFile();
        DetectionProblem problem = values.ContainsKey(Keys.Bins)
            ? DetectionProblem.Quantized(
                channel, Quantizer.FromThresholds(Real(Keys.Thresholds)), Whole(Keys.Bins, PerRow(Keys.Bins, channel)), noise)
            : DetectionProblem.OneBit(channel, Signs(PerRow(Keys.Received, channel), channel), noise);
        if (modulation != Modulation.Qpsk)
            problem = problem.WithModulation(modulation);
        if (values.ContainsKey(Keys.Dither))
            problem = problem.WithDither(PerRow(Keys.Dither, channel));
        if (values.ContainsKey(Keys.Prior))
            problem = problem.WithPrior(Real(Keys.Prior));
        if (values.ContainsKey(Keys.Fixed))
            problem = problem.WithFixedSymbols(Whole(Keys.Fixed, RealForm(Keys.Fixed, channel)));
        return new NamedProblem(id, problem, values.ContainsKey(Keys.Constraints) ? Constraints(channel.Columns) : []);
    }

    private static Noise? FromFlags(InputOptions options, Func<double> signalPower) =>
        options.Sigma is double sigma ? Noise.FromSigma(sigma)
        : options.N0 is double n0 ? Noise.FromN0(n0)
        : options.SnrDb is double snrDb ? Noise.FromSnrDb(snrDb, signalPower())
        : null;

    private static int[] Whole(string key, double[] numbers)
    {
        var whole = new int[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
        {
            if ((whole[i] = (int)numbers[i]) != numbers[i])
                throw Require.Fault($"{key} holds {numbers[i]} at {Require.Entry(i)}; it must be a small whole number.");
        }
        return whole;
    }

    private Noise NoiseInFile()
    {
        if (Real(Keys.Sigma) is not [double sigma])
            return Noise.FromN0(Real(Keys.N0)[0]);
        Noise noise = Noise.FromSigma(sigma);
        if (Real(Keys.N0) is [double n0] && !(Math.Abs(n0 - noise.N0) <= NoiseAgreement * noise.N0))
        {
            throw Require.Fault(
                $"sigma and N0 disagree: sigma = {sigma} means N0 = 2 sigma^2 = {noise.N0}, but N0 is {n0}. Give one.");
        }

        return noise;
    }

    [MethodImpl(Compile.Hot)]
    private static bool AreSigns(double[] r)
    {
        foreach (double entry in r)
        {
            if (Math.Abs(entry) != 1)
                return false;
        }
        return true;
    }

    private double[] Signs(double[] r, Channel channel)
    {
        if (AreSigns(r))
            return r;
        bool hasMinusOne = r.Contains(-1);
        var signs = new double[r.Length];
        for (int i = 0; i < r.Length; i++)
        {
            bool isSign = r[i] == 1 || r[i] == (hasMinusOne ? -1 : 0);
            if (options.TakeSigns ? double.IsNaN(r[i]) : !isSign)
                throw NotSign(r[i], i, channel);
            signs[i] = (options.TakeSigns ? r[i] >= 0 : r[i] > 0) ? 1 : -1;
        }
        return signs;
    }

    private BadInputException NotSign(double value, int index, Channel channel)
    {
        int length = values[Keys.Received].Imaginary is null ? channel.Rows : channel.Rows / 2;
        string place = (index >= length ? "the imaginary part of " : "") + Require.Entry(index % length);
        return new BadInputException(
            $"r holds values other than signs: {value} at {place}. It must be all +1 and -1, or all 1 and 0."
            + (double.IsNaN(value) ? "" : " If these are unquantised samples, --take-signs uses their signs."));
    }

    private LinearConstraint[] Constraints(int columns)
    {
        double[] coefficients = Real(Keys.Constraints), lower = Real(Keys.ConstraintsLower), upper = Real(Keys.ConstraintsUpper);
        int[] shape = values[Keys.Constraints].Shape;
        int width = shape is [_, > 1] || (shape.Length == 2 && columns == 1) ? shape[1] : coefficients.Length;
        if (width != columns)
            throw Require.Fault($"A constraint has {width} coefficients and H has {columns} real columns.");
        var constraints = new LinearConstraint[coefficients.Length / columns];
        if (lower.Length + upper.Length == 0 || Misfits(lower) || Misfits(upper))
        {
            throw Require.Fault(
                $"{constraints.Length} constraints need as many entries in constraintsLower, constraintsUpper or both.");
        }

        for (int i = 0; i < constraints.Length; i++)
        {
            constraints[i] = new LinearConstraint(coefficients.AsSpan(i * columns, columns),
                lower.Length == 0 ? double.NegativeInfinity : lower[i], upper.Length == 0 ? double.PositiveInfinity : upper[i]);
        }
        return constraints;

        bool Misfits(double[] side) => side.Length > 0 && side.Length != constraints.Length;
    }

    private double[] PerRow(string key, Channel channel)
    {
        double[] stacked = RealForm(key, channel);
        int length = values[key].Real.Length;
        if (stacked.Length == channel.Rows)
            return stacked;
        if (channel.IsComplex && values[key].Imaginary is null)
        {
            throw Require.Fault(
                $"H is complex with {channel.Rows / 2} rows, so a real {key} needs {channel.Rows} entries, not {length}.");
        }

        throw Require.Fault(
            $"{key} has {length} entries and H has {(channel.IsComplex ? channel.Rows / 2 : channel.Rows)} rows.");
    }

    private double[] RealForm(string key, Channel channel) => values[key].Imaginary is null || channel.IsComplex
        ? values[key].RealForm()
        : throw Require.Fault($"{key} is complex and H is real; give both in the same form.");

    /// <summary>Empty if the key is absent.</summary>
    private double[] Real(string key) => values.GetValueOrDefault(key) switch
    {
        null => [],
        { Imaginary: double[] parts } when Array.Exists(parts, part => part != 0) =>
            throw Require.Fault($"{key} must be real, not complex."),
        Values real => real.Real,
    };
}
