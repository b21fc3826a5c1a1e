using Gobmd.Files.Arrays;
using Gobmd.Milp;
using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>Makes a checked problem from the numbers under its keys.</summary>
internal sealed class ProblemBuilder(Dictionary<string, Values> values, InputOptions options)
{
    /// <summary>Loose enough for sigma and N0 that were both saved in single precision.</summary>
    private const double NoiseAgreement = 1e-6;

    public NamedProblem Build(Label id, Channel channel)
    {
        Modulation modulation = options.Modulation
            ?? Modulation.FromLevels(Whole(Keys.Levels, Real(Keys.Levels)) is [int levels] ? levels : 2);
        bool hasUnitEnergy = options.UnitEnergy || IsOn(Keys.UnitEnergy);
        double scale = hasUnitEnergy ? modulation.UnitEnergyScale : 1;
        Noise noise = options.Noise ?? (options.SnrDb is double snrDb
            ? Noise.FromSnrDb(snrDb, channel.SignalPower(modulation) * scale * scale)
            : NoiseInFile());
        DetectionProblem problem = values.ContainsKey(Keys.Thresholds)
            ? Quantized(channel, noise)
            : DetectionProblem.OneBit(channel, Received(channel), noise);
        if (modulation != Modulation.Qpsk)
            problem = problem.WithModulation(modulation);
        if (hasUnitEnergy)
            problem = problem.WithUnitEnergy();
        if (values.ContainsKey(Keys.Dither))
            problem = problem.WithDither(PerRow(Keys.Dither, channel));
        if (values.ContainsKey(Keys.Prior))
            problem = problem.WithPrior(Real(Keys.Prior));
        if (values.ContainsKey(Keys.Fixed))
            problem = problem.WithFixedSymbols(Whole(Keys.Fixed, OnGrid(RealForm(Keys.Fixed, channel), scale)));
        return new NamedProblem(id, problem, values.ContainsKey(Keys.Constraints) ? Constraints(channel.Columns) : []);
    }

    private static int[] Whole(string key, double[] numbers)
    {
        var whole = new int[numbers.Length];
        for (int i = 0; i < numbers.Length; i++)
        {
            whole[i] = (int)numbers[i];
            if (whole[i] != numbers[i])
                throw Require.Fault($"{key} holds {numbers[i]} at {Require.Entry(i)}; it must be a small whole number.");
        }
        return whole;
    }

    /// <summary>Known symbols of unit energy may be given as they were sent, to the four digits that MATLAB prints.</summary>
    private static double[] OnGrid(double[] symbols, double scale) =>
        Array.TrueForAll(symbols, symbol => Math.Abs(symbol - scale * Math.Round(symbol / scale)) < 1e-4) && scale != 1
            ? Array.ConvertAll(symbols, symbol => Math.Round(symbol / scale))
            : symbols;

    private bool IsOn(string key) => Real(key) switch
    {
        [] or [0] => false,
        [1] => true,
        double[] other => throw Require.Fault($"{key} must be true or false, 1 or 0, but is {other[0]}."),
    };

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

    private DetectionProblem Quantized(Channel channel, Noise noise)
    {
        Quantizer quantizer = Quantizer.FromThresholds(Real(Keys.Thresholds));
        int[]? given = values.ContainsKey(Keys.Bins) ? Whole(Keys.Bins, PerRow(Keys.Bins, channel)) : null;
        int[]? implied = values.ContainsKey(Keys.Received) ? BinsOfReceived(channel, quantizer) : null;
        if (given is not null && implied is not null && !given.SequenceEqual(implied))
        {
            int i = given.AsSpan().CommonPrefixLength(implied);
            throw Require.Fault($"r and bins disagree at {Require.Entry(i)}: r lies in bin {implied[i]}, not {given[i]}.");
        }
        return DetectionProblem.Quantized(channel, quantizer, given ?? implied, noise);
    }

    private int[] BinsOfReceived(Channel channel, Quantizer quantizer)
    {
        double[] r = PerRow(Keys.Received, channel);
        // One bit tells the side of its threshold, wherever that lies.
        if (quantizer.Thresholds.Length == 1 && Signs.AreSides(r))
            return Array.ConvertAll(Received(channel), sign => sign > 0 ? 1 : 0);
        return OutputLevels.Bins(r, quantizer);
    }

    private double[] Received(Channel channel) => Signs.Of(
        PerRow(Keys.Received, channel), values[Keys.Received].Imaginary is not null, channel.IsComplex, options.TakeSigns);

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

        int parts = channel.IsComplex ? 2 : 1;
        string hint = stacked.Length == channel.Columns ? " If H is transposed, say so with `axes` users,antennas." : "";
        throw Require.Fault($"{key} has {length} entries and H has {channel.Rows / parts} rows.{hint}");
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
