using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.InteropServices;
using Gobmd.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Wideband;

namespace Gobmd.Native;

/// <summary>Gathers a link's trials as complex arrays, under the keys of a problem file and with the batch axis first.</summary>
/// <param name="count">How many will be added.</param>
internal sealed class TrialArrays(long count)
{
    private const string Noise = "N0";

    private readonly OrderedDictionary<string, Part> parts = [];
    private Modulation modulation = Modulation.Qpsk;
    private ToneResponses? wideband;
    private bool hasAntennaNoise;
    private int row = -1;

    private enum Kind
    {
        Complex,
        Real,

        /// <summary>Real, and given once if all trials agree.</summary>
        Shared,
    }

    public void Add(DetectionProblem problem)
    {
        row++;
        modulation = problem.Modulation;
        wideband = ToneResponses.Of(problem);
        var shape = TrialShape.Of(problem);
        AddChannel(problem, shape);
        AddRealForm("r", shape.Samples, i => Sample(problem.QuantizerOf(i).Thresholds, problem.Bins[i]));
        hasAntennaNoise |= !problem.HasOneNoise;
        Span<double> levels = Room(Noise, Kind.Shared, problem.HasOneQuantizer ? 1 : shape.Antennas);
        for (int antenna = 0; antenna < levels.Length; antenna++)
            levels[antenna] = problem.NoiseOf(antenna).N0;
        if (!problem.HasOneQuantizer)
        {
            AddRealForm("sampleLower", shape.Samples, i => problem.IntervalOf(i).Lower);
            AddRealForm("sampleUpper", shape.Samples, i => problem.IntervalOf(i).Upper);
        }
        else if (problem.Quantizer.Thresholds is var thresholds and not [0])
        {
            AddRealForm("bins", shape.Samples, i => problem.Bins[i]);
            thresholds.CopyTo(Room("thresholds", Kind.Shared, thresholds.Length));
        }
        if (!problem.Dither.IsEmpty)
            AddRealForm("dither", shape.Samples, i => problem.Dither[i]);
        if (!problem.Prior.IsEmpty)
            problem.Prior.CopyTo(Room("prior", Kind.Real, problem.BitCount));
        if (!problem.FixedSymbols.IsEmpty)
            AddSymbols("fixed", problem, [.. problem.FixedSymbols]);
    }

    /// <summary>Adds what a detector must not see as well.</summary>
    public void Add(Transmission trial, double snrDb)
    {
        Add(trial.Problem);
        AddSymbols("sent", trial.Problem, trial.Sent);
        Room("snrDb", Kind.Shared)[0] = snrDb;
    }

    public List<Output> ToOutputs()
    {
        List<Output> outputs = [.. parts.Select(entry =>
            entry.Key == Noise ? NoiseOutput(entry.Value) : entry.Value.ToOutput(entry.Key, (int)count))];
        if (!modulation.IsGrid)
            outputs.Add(Output.Of("constellation", [modulation.Points.Length], modulation.Points.ToArray()));
        else if (modulation != Modulation.Qpsk)
            outputs.Add(Output.Of("levels", [], new long[] { modulation.Levels }));
        if (wideband is { ToneIndices: var indices })
        {
            outputs.Add(Output.Of("tones", [], new long[] { wideband.Tones }));
            outputs.Add(Output.Of("toneIndices", [indices.Length], indices.Select(index => (long)index).ToArray()));
        }
        return outputs;
    }

    /// <summary>The side of the only threshold, or the middle of the bin, where an outer bin is as wide as the next.</summary>
    private static double Sample(ImmutableArray<double> edges, int bin) =>
        edges.Length == 1 ? 2 * bin - 1
        : bin == 0 ? edges[0] - (edges[1] - edges[0]) / 2
        : bin == edges.Length ? edges[^1] + (edges[^1] - edges[^2]) / 2
        : (edges[bin - 1] + edges[bin]) / 2;

    /// <summary>
    /// Antennas differ in noise only with mixed converters, and then maybe not at every SNR. Drawn trials have their levels under
    /// the key that a solve takes, and a detector gets them as its argument N0.
    /// </summary>
    private Output NoiseOutput(Part levels) => hasAntennaNoise
        ? levels.ToOutput(parts.ContainsKey("sent") ? "antennaN0" : Noise, (int)count)
        : new Part(Kind.Shared, [], [.. levels.Numbers.Where((_, k) => k % levels.Shape[0] == 0)]).ToOutput(Noise, (int)count);

    private void AddChannel(DetectionProblem problem, TrialShape shape)
    {
        Span<Complex> h = MemoryMarshal.Cast<double, Complex>(Room("H", Kind.Complex, shape.Channel));
        wideband?.CopyTo(h);
        for (int i = 0; wideband is null && i < shape.Antennas; i++)
        {
            // The left half of the real form is the real part above the imaginary part.
            ReadOnlySpan<double> real = problem.Channel.Row(i), imaginary = problem.Channel.Row(shape.Antennas + i);
            for (int j = 0, users = shape.Users; j < users; j++)
                h[i * users + j] = new Complex(real[j], imaginary[j]);
        }
    }

    /// <summary>An unknown symbol is 0, unless that is a point.</summary>
    private void AddSymbols(string name, DetectionProblem problem, int[] x)
    {
        Span<Complex> symbols = MemoryMarshal.Cast<double, Complex>(Room(name, Kind.Complex, TrialShape.Of(problem).Symbols));
        Complex unknown = modulation.Points.Contains(0) ? double.NaN : 0;
        for (int j = 0; j < symbols.Length; j++)
            symbols[j] = modulation.IsGrid ? new(x[j], x[symbols.Length + j]) : x[j] < 0 ? unknown : modulation.Points[x[j]];
    }

    private void AddRealForm(string name, int[] shape, Func<int, double> entry)
    {
        Span<double> pairs = Room(name, Kind.Complex, shape);
        for (int i = 0, length = pairs.Length / 2; i < length; i++)
            (pairs[2 * i], pairs[2 * i + 1]) = (entry(i), entry(length + i));
    }

    /// <summary>Where this trial's numbers go.</summary>
    private Span<double> Room(string name, Kind kind, params ReadOnlySpan<int> shape)
    {
        int width = kind == Kind.Complex ? 2 : 1;
        foreach (int length in shape)
            width *= length;
        if (!parts.TryGetValue(name, out Part? part))
        {
            if ((double)count * width * sizeof(double) > Array.MaxLength)
                throw new BadInputException("These trials would take more than 2 GiB. Ask for fewer at a time.");
            parts[name] = part = new Part(kind, shape.ToArray(), new double[count * width]);
        }
        return part.Numbers.AsSpan(row * width, width);
    }

    private sealed record Part(Kind Kind, int[] Shape, double[] Numbers)
    {
        public Output ToOutput(string name, int count)
        {
            int width = Numbers.Length / count;
            return Kind == Kind.Complex ? Output.OfPairs(name, [count, .. Shape], Numbers).Stacked()
                : Kind == Kind.Shared && Numbers.AsSpan(width).SequenceEqual(Numbers.AsSpan(..^width))
                    ? Output.Of(name, Shape, Numbers[..width])
                : Output.Of(name, [count, .. Shape], Numbers).Stacked();
        }
    }
}
