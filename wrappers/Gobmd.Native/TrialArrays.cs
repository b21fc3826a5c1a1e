using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.InteropServices;
using Gobmd.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Native;

/// <summary>Gathers a link's trials as complex arrays, under the keys of a problem file and with the batch axis first.</summary>
/// <param name="count">How many will be added.</param>
internal sealed class TrialArrays(long count)
{
    private readonly OrderedDictionary<string, Part> parts = [];
    private Modulation modulation = Modulation.Qpsk;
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
        (int antennas, int users) = (problem.Channel.Rows / 2, problem.Channel.Columns / 2);
        ImmutableArray<double> thresholds = problem.Quantizer.Thresholds;
        row++;
        modulation = problem.Modulation;
        Span<Complex> h = MemoryMarshal.Cast<double, Complex>(Room("H", Kind.Complex, antennas, users));
        for (int i = 0; i < antennas; i++)
        {
            // The left half of the real form is the real part above the imaginary part.
            ReadOnlySpan<double> real = problem.Channel.Row(i), imaginary = problem.Channel.Row(antennas + i);
            for (int j = 0; j < users; j++)
                h[i * users + j] = new Complex(real[j], imaginary[j]);
        }
        AddRealForm("r", antennas, i => Sample(thresholds, problem.Bins[i]));
        Room("N0", Kind.Shared)[0] = problem.Noise.N0;
        if (thresholds is not [0])
        {
            AddRealForm("bins", antennas, i => problem.Bins[i]);
            thresholds.CopyTo(Room("thresholds", Kind.Shared, thresholds.Length));
        }
        if (!problem.Dither.IsEmpty)
            AddRealForm("dither", antennas, i => problem.Dither[i]);
        if (!problem.Prior.IsEmpty)
            problem.Prior.CopyTo(Room("prior", Kind.Real, problem.BitCount));
        if (!problem.FixedSymbols.IsEmpty)
            AddRealForm("fixed", users, j => problem.FixedSymbols[j]);
    }

    /// <summary>Adds what a detector must not see as well.</summary>
    public void Add(Transmission trial, double snrDb)
    {
        Add(trial.Problem);
        AddRealForm("sent", trial.Sent.Length / 2, j => trial.Sent[j]);
        Room("snrDb", Kind.Shared)[0] = snrDb;
    }

    public List<Output> ToOutputs()
    {
        List<Output> outputs = [.. parts.Select(entry => entry.Value.ToOutput(entry.Key, (int)count))];
        if (modulation != Modulation.Qpsk)
            outputs.Add(Output.Of("levels", [], new long[] { modulation.Levels }));
        return outputs;
    }

    /// <summary>The side of the only threshold, or the middle of the bin, where an outer bin is as wide as the next.</summary>
    private static double Sample(ImmutableArray<double> edges, int bin) =>
        edges.Length == 1 ? 2 * bin - 1
        : bin == 0 ? edges[0] - (edges[1] - edges[0]) / 2
        : bin == edges.Length ? edges[^1] + (edges[^1] - edges[^2]) / 2
        : (edges[bin - 1] + edges[bin]) / 2;

    private void AddRealForm(string name, int length, Func<int, double> entry)
    {
        Span<double> pairs = Room(name, Kind.Complex, length);
        for (int i = 0; i < length; i++)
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
