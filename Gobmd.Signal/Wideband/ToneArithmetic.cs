using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Wideband;

/// <summary>Sums, scalings and powers of wideband channels of one shape.</summary>
internal static class ToneArithmetic
{
    /// <summary>channel + weight · other.</summary>
    [MethodImpl(Compile.Hot)]
    public static ToneChannel Plus(this ToneChannel channel, double weight, ToneChannel other)
    {
        Complexes[] sums = channel.Responses.ToArray();
        ReadOnlySpan<Complexes> added = other.Responses;
        for (int k = 0; k < sums.Length; k++)
            sums[k] += added[k] * weight;
        return new(channel.Plan, channel.Antennas, channel.Users, sums);
    }

    [MethodImpl(Compile.Hot)]
    public static ToneChannel WithUserGains(this ToneChannel channel, double[] gains)
    {
        Complexes[] scaled = channel.Responses.ToArray();
        for (int k = 0; k < scaled.Length;)
        {
            foreach (double gain in gains)
                scaled[k++] *= gain;
        }
        return new(channel.Plan, channel.Antennas, channel.Users, scaled);
    }

    /// <summary>The mean of |H_ij|² for each user.</summary>
    [MethodImpl(Compile.Hot)]
    public static double[] UserPowers(this ToneChannel channel)
    {
        var sums = new Vector256<double>[channel.Users];
        ReadOnlySpan<Complexes> entries = channel.Responses;
        for (int k = 0; k < entries.Length;)
        {
            for (int user = 0; user < sums.Length; user++, k++)
                sums[user] += entries[k].Against(entries[k]).Re;
        }
        return Array.ConvertAll(sums, sum => Total(sum) / channel.Antennas / channel.Plan.Used.Length);
    }

    /// <summary>Σ |H_ij|² over the users and the used tones, for each antenna.</summary>
    [MethodImpl(Compile.Hot)]
    public static double[] AntennaPowers(this ToneChannel channel)
    {
        var powers = new double[channel.Antennas];
        for (int first = 0; first < powers.Length; first += Complexes.Count)
        {
            Vector256<double> sums = default;
            foreach (Complexes entry in channel.Block(first))
                sums += entry.Against(entry).Re;
            for (int lane = 0; lane < Math.Min(Complexes.Count, powers.Length - first); lane++)
                powers[first + lane] = sums[lane];
        }
        return powers;
    }

    /// <summary>The mean of |H_ij − other_ij|².</summary>
    [MethodImpl(Compile.Hot)]
    public static double MeanSquareGap(this ToneChannel channel, ToneChannel other)
    {
        ReadOnlySpan<Complexes> left = channel.Responses, right = other.Responses;
        Vector256<double> sums = default;
        for (int k = 0; k < left.Length; k++)
        {
            Complexes gap = left[k] - right[k];
            sums += gap.Against(gap).Re;
        }
        return Total(sums) / channel.Antennas / (channel.Columns / 2);
    }

    /// <summary>The sum of the lanes, in the same order on every processor.</summary>
    [MethodImpl(Compile.Inline)]
    public static double Total(Vector256<double> lanes) => Vector128.Sum(lanes.GetLower() + lanes.GetUpper());
}
