namespace Gobmd.Signal;

/// <summary>Samples that are given by the ends of their bins. Each becomes a bin of a converter with just those ends.</summary>
internal static class Intervals
{
    /// <summary>The observation of the samples that say something, and their rows.</summary>
    /// <param name="lower">For each row.</param>
    /// <param name="upper">For each row.</param>
    /// <param name="noise">That of every row.</param>
    /// <param name="reach">An end beyond this is open.</param>
    public static (Observation Seen, int[] Rows) Observe(
        ReadOnlySpan<double> lower, ReadOnlySpan<double> upper, Noise noise, double reach)
    {
        List<int> rows = [], bins = [];
        List<Quantizer> converters = [];
        // Files write infinity as 1e308.
        reach = Math.Min(reach, 1e300);
        for (int i = 0; i < lower.Length; i++)
        {
            RequireInterval(lower[i], upper[i], i, reach);
            bool hasLower = lower[i] >= -reach, hasUpper = upper[i] <= reach;
            if (!hasLower && !hasUpper)
                continue;
            ReadOnlySpan<double> ends = hasLower && hasUpper ? [lower[i], upper[i]] : [hasLower ? lower[i] : upper[i]];
            converters.Add(ends is [0] ? Quantizer.OneBit : Quantizer.FromThresholds(ends));
            bins.Add(hasLower ? 1 : 0);
            rows.Add(i);
        }
        if (rows.Count == 0)
            throw Require.Fault($"Every sample has two infinite ends, so nothing was observed.");
        bool areSigns = converters.TrueForAll(converter => converter.IsSign);
        var seen = new Observation(converters[0], [.. bins], noise)
        {
            Converters = areSigns ? [] : [.. converters],
            LacksThresholds = !areSigns,
        };
        return (seen, [.. rows]);
    }

    private static void RequireInterval(double lower, double upper, int row, double reach)
    {
        if (double.IsNaN(lower) || double.IsNaN(upper))
        {
            string key = double.IsNaN(lower) ? "sampleLower" : "sampleUpper";
            string advice = "An open end is infinite. Since 1j times infinity has a NaN part, give the real form instead.";
            throw Require.Fault($"{key} holds NaN at {Require.Entry(row)} of the real form. {advice}");
        }
        if (lower >= upper)
        {
            throw Require.Fault(
                $"The interval at {Require.Entry(row)} is empty: sampleLower is {lower} and sampleUpper is {upper}.");
        }
        if (lower > reach || upper < -reach)
            throw Require.Fault($"The interval at {Require.Entry(row)}, {lower} to {upper}, lies beyond any sample's reach.");
    }
}
