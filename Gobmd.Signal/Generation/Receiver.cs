using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Generation;

/// <summary>Neighbouring antennas that share a converter.</summary>
internal sealed record AntennaGroup(int First, int Count, FrontEnd FrontEnd);

/// <summary>The front ends of all antennas at one SNR. Row i of a problem belongs to antenna i modulo their number.</summary>
internal sealed class Receiver
{
    private readonly AntennaGroup[] groups;
    private readonly int antennas;

    public Receiver(Link link, double snrDb)
    {
        antennas = link.Antennas;
        var ordinary = new FrontEnd(link, snrDb);
        FrontEnd fine = link.FineAntennas > 0 ? ordinary.WithBits(link.FineBits) : ordinary;
        int count = fine.Quantizer.Thresholds.SequenceEqual(ordinary.Quantizer.Thresholds) ? 0 : link.FineAntennas;
        AntennaGroup[] both = [new(0, count, fine), new(count, antennas - count, ordinary)];
        groups = Array.FindAll(both, group => group.Count > 0);
        FrontEnd = groups.Select(group => group.FrontEnd)
            .MaxBy(each => (each.Quantizer.Thresholds.Length, !each.Quantizer.IsSign))!;
    }

    /// <summary>That with the most bins. All have the same noise and dither.</summary>
    public FrontEnd FrontEnd { get; }

    public bool HasOneConverter => groups.Length == 1;

    /// <summary>For each antenna, what is made once for its group.</summary>
    public T[] ForEachAntenna<T>(Func<AntennaGroup, T> make) =>
        [.. groups.SelectMany(group => Enumerable.Repeat(make(group), group.Count))];

    /// <inheritdoc cref="FrontEnd.Convert(ReadOnlySpan{double}, ReadOnlySpan{double})"/>
    [MethodImpl(Compile.Hot)]
    public int[] Convert(ReadOnlySpan<double> samples, ReadOnlySpan<double> dither)
    {
        if (HasOneConverter)
            return FrontEnd.Convert(samples, dither);
        var bins = new int[samples.Length];
        for (int start = 0; start < bins.Length; start += antennas)
        {
            foreach ((int first, int count, FrontEnd frontEnd) in groups)
            {
                int row = start + first;
                frontEnd.Convert(samples[row..], dither.IsEmpty ? dither : dither[row..], bins.AsSpan(row, count));
            }
        }
        return bins;
    }
}
