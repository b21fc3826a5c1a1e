using Gobmd.Files.Arrays;
using Gobmd.Milp;
using Gobmd.Signal;
using Gobmd.Signal.Wideband;

namespace Gobmd.Files.Binding;

/// <summary>Makes a checked problem from the numbers under its keys.</summary>
internal sealed class ProblemBuilder(Dictionary<string, Values> values, InputOptions options)
{
    /// <param name="id">The problem's.</param>
    /// <param name="matrices">H, or with the key tones its matrix on each used tone.</param>
    public NamedProblem Build(Label id, Channel[] matrices)
    {
        int? tones = Whole(Keys.Tones, Real(Keys.Tones)) is [int count] ? count : null;
        IChannelOperator channel = tones is null
            ? matrices[0]
            : ToneResponses.From(matrices, tones.Value, Whole(Keys.ToneIndices, Real(Keys.ToneIndices))).Operator;
        Modulation modulation = options.Modulation ?? ModulationInFile();
        bool hasUnitEnergy = options.UnitEnergy || IsOn(Keys.UnitEnergy);
        double scale = hasUnitEnergy ? modulation.UnitEnergyScale : 1;
        Noise[] levels = NoiseLevels.OfAntennas(Real(Keys.AntennaSigma), Real(Keys.AntennaN0), channel);
        Noise noise = options.Noise ?? (options.SnrDb is double snrDb
            ? Noise.FromSnrDb(snrDb, matrices.Sum(each => each.SignalPower(modulation)) / (tones ?? 1) * scale * scale)
            : levels.Length > 0 ? levels.MinBy(level => level.Sigma) : NoiseLevels.Shared(Real(Keys.Sigma), Real(Keys.N0)));
        DetectionProblem problem = Observed(channel, noise);
        if (levels.Length > 0)
            problem = problem.WithAntennaNoise(levels);
        if (hasUnitEnergy)
            problem = problem.WithUnitEnergy();
        if (modulation != Modulation.Qpsk)
            problem = problem.WithModulation(modulation);
        if (values.ContainsKey(Keys.Dither))
            problem = problem.WithDither(PerRow(Keys.Dither, channel));
        if (values.ContainsKey(Keys.Prior))
            problem = problem.WithPrior(Real(Keys.Prior));
        if (values.TryGetValue(Keys.Fixed, out Values? known))
        {
            problem = problem.WithFixedSymbols(modulation.IsGrid
                ? Whole(Keys.Fixed, KnownSymbols.OnGrid(RealForm(Keys.Fixed, channel), scale))
                : KnownSymbols.Indices(known, problem));
        }
        return new(id, problem, values.ContainsKey(Keys.Constraints) ? Constraints(channel.Columns, problem) : []);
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

    private bool IsOn(string key) => Real(key) switch
    {
        [] or [0] => false,
        [1] => true,
        double[] other => throw Require.Fault($"{key} must be true or false, 1 or 0, but is {other[0]}."),
    };

    private Modulation ModulationInFile() => values.TryGetValue(Keys.Constellation, out Values? points)
        ? Modulation.FromPoints(points.ToComplex())
        : Modulation.FromLevels(Whole(Keys.Levels, Real(Keys.Levels)) is [int levels] ? levels : 2);

    private DetectionProblem Observed(IChannelOperator channel, Noise noise)
    {
        if (values.ContainsKey(Keys.SampleLower))
            return InIntervals(channel, noise);
        if (values.ContainsKey(Keys.Thresholds))
            return Quantized(channel, noise);
        return channel is Channel matrix
            ? DetectionProblem.OneBit(matrix, Received(channel), noise)
            : DetectionProblem.Quantized(channel, Quantizer.OneBit, SidesOfReceived(channel), noise);
    }

    private DetectionProblem InIntervals(IChannelOperator channel, Noise noise)
    {
        double[] lower = PerRow(Keys.SampleLower, channel), upper = PerRow(Keys.SampleUpper, channel);
        DetectionProblem problem = DetectionProblem.FromIntervals(channel, lower, upper, noise);
        double[] r = values.ContainsKey(Keys.Received) ? PerRow(Keys.Received, channel) : [];
        for (int i = 0; i < r.Length; i++)
        {
            // A sign tells the side of a threshold, wherever that lies.
            bool isSide = Math.Abs(r[i]) == 1 && Math.Abs(r[i] > 0 ? upper[i] : lower[i]) > 1e300;
            if (!isSide && !(lower[i] <= r[i] && r[i] <= upper[i]))
                throw Require.Fault($"r holds {r[i]} at {Require.Entry(i)}, outside its interval, {lower[i]} to {upper[i]}.");
        }
        return problem;
    }

    private DetectionProblem Quantized(IChannelOperator channel, Noise noise)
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

    private int[] BinsOfReceived(IChannelOperator channel, Quantizer quantizer)
    {
        double[] r = PerRow(Keys.Received, channel);
        // One bit tells the side of its threshold, wherever that lies.
        if (quantizer.Thresholds.Length == 1 && Signs.AreSides(r))
            return SidesOfReceived(channel);
        return OutputLevels.Bins(r, quantizer);
    }

    private int[] SidesOfReceived(IChannelOperator channel) => Array.ConvertAll(Received(channel), sign => sign > 0 ? 1 : 0);

    private double[] Received(IChannelOperator channel) => Signs.Of(
        PerRow(Keys.Received, channel), values[Keys.Received].Imaginary is not null, channel.IsComplex, options.TakeSigns);

    private LinearConstraint[] Constraints(int columns, DetectionProblem problem)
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
            // Real users have columns for imaginary parts too, which the input does not mention.
            var row = new double[problem.Operator.Columns];
            coefficients.AsSpan(i * columns, columns).CopyTo(row);
            constraints[i] = new LinearConstraint(row,
                lower.Length == 0 ? double.NegativeInfinity : lower[i], upper.Length == 0 ? double.PositiveInfinity : upper[i]);
        }
        return constraints;

        bool Misfits(double[] side) => side.Length > 0 && side.Length != constraints.Length;
    }

    private double[] PerRow(string key, IChannelOperator channel)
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

    private double[] RealForm(string key, IChannelOperator channel) => values[key].Imaginary is null || channel.IsComplex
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
