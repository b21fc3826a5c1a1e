using System.Collections.Immutable;
using System.Numerics;
using Gobmd.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Native;

/// <summary>A link's problems as complex arrays, under the keys of a problem file, with the batch axis first.</summary>
internal static class TrialArrays
{
    public static List<Output> Of(IReadOnlyList<DetectionProblem> problems)
    {
        DetectionProblem first = problems[0];
        int antennas = first.Channel.Rows / 2, users = first.Channel.Columns / 2;
        List<Output> arrays =
        [
            Channels(problems, antennas, users),
            ComplexRows("r", problems, antennas, Sample),
            SharedOrEach("N0", problems, [], problem => [problem.Noise.N0]),
        ];
        if (first.Quantizer.Thresholds is not [0])
        {
            arrays.Add(ComplexRows("bins", problems, antennas, (problem, row) => problem.Bins[row]));
            arrays.Add(SharedOrEach("thresholds", problems, [first.Quantizer.Thresholds.Length], p => p.Quantizer.Thresholds));
        }
        if (!first.Dither.IsEmpty)
            arrays.Add(ComplexRows("dither", problems, antennas, (problem, row) => problem.Dither[row]));
        if (!first.Prior.IsEmpty)
            arrays.Add(Stacked("prior", problems, [first.BitCount], problem => problem.Prior));
        if (!first.FixedSymbols.IsEmpty)
            arrays.Add(ComplexRows("fixed", problems, users, (problem, column) => problem.FixedSymbols[column]));
        if (first.Modulation != Modulation.Qpsk)
            arrays.Add(Output.Of("levels", [], new long[] { first.Modulation.Levels }));
        return arrays;
    }

    /// <summary>Refuses, before any is drawn, trials whose channels alone would not fit a reply.</summary>
    public static void RequireRoom(Link link, double trials)
    {
        if (trials * link.Antennas * link.Users * 2 * sizeof(double) > Array.MaxLength)
            throw new BadInputException("These trials would take more than 2 GiB. Draw fewer at a time, with several seeds.");
    }

    /// <summary>A complex vector for each item, whose real form <paramref name="entry"/> gives.</summary>
    public static Output ComplexRows<T>(string name, IReadOnlyList<T> items, int width, Func<T, int, double> entry)
    {
        var numbers = new Complex[items.Count * width];
        for (int b = 0; b < items.Count; b++)
        {
            for (int i = 0; i < width; i++)
                numbers[b * width + i] = new Complex(entry(items[b], i), entry(items[b], width + i));
        }
        return Output.Of(name, [items.Count, width], numbers).Stacked();
    }

    /// <summary>What all items share is given once.</summary>
    public static Output SharedOrEach<T>(string name, IReadOnlyList<T> items, int[] shape, Func<T, ImmutableArray<double>> of)
    {
        double[] first = [.. of(items[0])];
        return items.All(item => of(item).AsSpan().SequenceEqual(first))
            ? Output.Of(name, shape, first)
            : Stacked(name, items, shape, of);
    }

    private static Output Stacked<T>(string name, IReadOnlyList<T> items, int[] shape, Func<T, ImmutableArray<double>> of) =>
        Output.Of(name, [items.Count, .. shape], items.SelectMany(item => of(item)).ToArray()).Stacked();

    private static Output Channels(IReadOnlyList<DetectionProblem> problems, int antennas, int users)
    {
        if (!problems[0].Channel.IsComplex)
            throw new BadInputException("Your own detectors and draw need complex channels, but these are real.");
        var numbers = new Complex[problems.Count * antennas * users];
        int next = 0;
        foreach (DetectionProblem problem in problems)
        {
            for (int i = 0; i < antennas; i++)
            {
                // The left half of the real form is the real part above the imaginary part.
                ReadOnlySpan<double> real = problem.Channel.Row(i), imaginary = problem.Channel.Row(antennas + i);
                for (int j = 0; j < users; j++)
                    numbers[next++] = new Complex(real[j], imaginary[j]);
            }
        }
        return Output.Of("H", [problems.Count, antennas, users], numbers).Stacked();
    }

    /// <summary>The side of the only threshold, or the middle of the bin, where an outer bin is as wide as the next.</summary>
    private static double Sample(DetectionProblem problem, int row)
    {
        ImmutableArray<double> edges = problem.Quantizer.Thresholds;
        int bin = problem.Bins[row];
        return edges.Length == 1 ? 2 * bin - 1
            : bin == 0 ? edges[0] - (edges[1] - edges[0]) / 2
            : bin == edges.Length ? edges[^1] + (edges[^1] - edges[^2]) / 2
            : (edges[bin - 1] + edges[bin]) / 2;
    }
}
