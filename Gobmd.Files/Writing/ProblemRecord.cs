using System.Numerics;
using Gobmd.Files.Arrays;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Wideband;

namespace Gobmd.Files.Writing;

/// <summary>A drawn problem as a record.</summary>
public static class ProblemRecord
{
    /// <summary>The problem under the keys that it is read by, as complex arrays, with the symbols that were sent.</summary>
    public static Field[] Of(long number, Transmission drawn)
    {
        ArgumentNullException.ThrowIfNull(drawn);
        DetectionProblem problem = drawn.Problem;
        ToneResponses? wideband = ToneResponses.Of(problem);
        return
        [
            Field.Of(Keys.Id, Label.Of(number)),
            NoiseOf(problem),
            .. ModulationOf(problem.Modulation),
            .. wideband is null ? [Field.Of(Keys.Channel, ComplexForm(problem.Channel))] : ChannelOf(wideband),
            .. ObservationOf(problem, wideband),
            .. problem.Prior.IsEmpty ? [] : new[] { Field.Of(Keys.Prior, problem.Prior.ToArray()) },
            .. problem.FixedSymbols.IsEmpty ? [] : new[] { Symbols(Keys.Fixed, [.. problem.FixedSymbols]) },
            .. problem.Dither.IsEmpty ? [] : new[] { Samples(Keys.Dither, problem.Dither, wideband) },
            Symbols(Keys.Sent, drawn.Sent),
        ];

        Field Symbols(string key, int[] x)
        {
            Modulation modulation = problem.Modulation;
            Values symbols = modulation.IsGrid ? Values.FromRealForm(Values.Vector(x).Real) : Points(modulation, x);
            int[] shape = wideband is null ? symbols.Shape : [wideband.ToneIndices.Length, wideband.Users];
            return Field.Of(key, symbols with { Shape = shape });
        }
    }

    private static Field NoiseOf(DetectionProblem problem) => problem.HasOneNoise
        ? Field.Of(Keys.Sigma, problem.Noise.Sigma)
        : Field.Of(Keys.AntennaSigma,
            Enumerable.Range(0, problem.Operator.Antennas).Select(row => problem.NoiseOf(row).Sigma).ToArray());

    private static Field[] ModulationOf(Modulation modulation) =>
        !modulation.IsGrid ? [Field.Of(Keys.Constellation, Values.Of([modulation.Points.Length], [.. modulation.Points]))]
        : modulation != Modulation.Qpsk ? [Field.Of(Keys.Levels, modulation.Levels)]
        : [];

    private static Field[] ChannelOf(ToneResponses wideband)
    {
        int[] shape = [wideband.ToneIndices.Length, wideband.Antennas, wideband.Users];
        var responses = new Complex[(int)Limits.Count(shape)];
        wideband.CopyTo(responses);
        return
        [
            Field.Of(Keys.Tones, wideband.Tones),
            Field.Of(Keys.ToneIndices, wideband.ToneIndices.ToArray()),
            Field.Of(Keys.Channel, Values.Of(shape, responses)),
        ];
    }

    private static Field[] ObservationOf(DetectionProblem problem, ToneResponses? wideband)
    {
        if (!problem.HasOneQuantizer)
        {
            (double Lower, double Upper)[] ends = [.. Enumerable.Range(0, problem.Bins.Length).Select(problem.IntervalOf)];
            return
            [
                Samples(Keys.SampleLower, ends.Select(end => end.Lower), wideband),
                Samples(Keys.SampleUpper, ends.Select(end => end.Upper), wideband),
            ];
        }
        if (problem.Quantizer.IsSign)
            return [Samples(Keys.Received, problem.Bins.Select(bin => 2.0 * bin - 1), wideband)];
        return
        [
            Field.Of(Keys.Thresholds, problem.Quantizer.Thresholds.ToArray()),
            Samples(Keys.Bins, problem.Bins.Select(bin => (double)bin), wideband),
        ];
    }

    private static Field Samples(string key, IEnumerable<double> realForm, ToneResponses? wideband)
    {
        Values samples = Values.FromRealForm([.. realForm]);
        return Field.Of(key, wideband is null ? samples : samples with { Shape = [wideband.Tones, wideband.Antennas] });
    }

    /// <summary>An unknown symbol is 0, as on the grid, unless that is a point.</summary>
    private static Values Points(Modulation modulation, int[] indices)
    {
        Complex unknown = modulation.Points.Contains(0) ? double.NaN : 0;
        return Values.Of([indices.Length], Array.ConvertAll(indices, index => index < 0 ? unknown : modulation.Points[index]));
    }

    /// <summary>The left half of the real form is the real part above the imaginary part.</summary>
    private static Values ComplexForm(Channel channel)
    {
        int columns = channel.Columns / 2;
        var left = new double[channel.Rows * columns];
        for (int i = 0; i < channel.Rows; i++)
            channel.Row(i)[..columns].CopyTo(left.AsSpan(i * columns));
        return Values.FromRealForm(left) with { Shape = [channel.Rows / 2, columns] };
    }
}
