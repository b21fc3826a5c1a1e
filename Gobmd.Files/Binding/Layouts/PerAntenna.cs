using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Noise and thresholds for each antenna, which pass for those of each problem when there are as many.</summary>
internal static class PerAntenna
{
    /// <summary>For levels that fit the problems and the antennas alike; null for any others.</summary>
    public static string? WarningForNoise(Variable levels, string key, StackLayout layout)
    {
        if (levels.LongAxes() is not [int axis] || !CountsAntennas(levels.Shape[axis], layout.Channel))
            return null;
        if (SaysItsAxis(levels, axis, layout.Side) || !MayBeOfAntennas(levels.Read().Real, layout.Channel))
            return null;
        string shape = layout.Side == BatchAxis.First ? $"{levels.Count}x1" : $"1x1x{levels.Count}";
        string unit = levels.Count == layout.Count ? "problem" : "block";
        return $"{key} is read as one noise level for each {unit}, but its {levels.Count} values also fit the antennas."
            + $"{Advice(key)} If it is one for each {unit}, give it the shape {shape}.";
    }

    /// <summary>For a matrix of thresholds whose <paramref name="axis"/> fits the problems and the antennas alike.</summary>
    public static string? WarningForThresholds(Variable thresholds, int axis, StackLayout layout)
    {
        bool isMatrix = thresholds is { Shape.Length: 2, StackAxis: null };
        if (!isMatrix || !HasAntennas(layout.Channel, thresholds.Shape[axis]))
            return null;
        double[] first = thresholds.Slices(axis).First().Real;
        if (thresholds.Slices(axis).All(slice => slice.Real.SequenceEqual(first)))
            return null;
        string shape = layout.Side == BatchAxis.First
            ? $"{thresholds.Shape[axis]}x1x{first.Length}"
            : $"{first.Length}x1x{thresholds.Shape[axis]}";
        return $"thresholds is read as one converter for each problem, but its shape {thresholds.ShapeText} also fits one for "
            + $"each antenna, which takes sampleLower and sampleUpper. If it is one for each problem, give it the shape {shape}.";
    }

    /// <summary>A sentence to follow the refusal of a key's shape; empty unless it is noise that fits the antennas.</summary>
    public static string HintFor(Variable variable, string key, ChannelAxes channel) =>
        key is Keys.Sigma or Keys.N0 && variable.Shape.Any(length => length > 1 && CountsAntennas(length, channel))
            ? Advice(key)
            : "";

    private static string Advice(string key) =>
        $" A level for each antenna goes in `{(key == Keys.Sigma ? "antennaSigma" : "antennaN0")}`.";

    /// <summary>Also as the rows of a real form, whether H is given as one or not.</summary>
    private static bool CountsAntennas(int length, ChannelAxes channel) =>
        length == channel.Rows || (channel.Source.IsComplex ? length == 2L * channel.Rows : 2L * length == channel.Rows);

    /// <summary>A row in MATLAB says nothing, since that is how any list is written.</summary>
    private static bool SaysItsAxis(Variable levels, int axis, BatchAxis side) =>
        levels.StackAxis is not null || (side == BatchAxis.First ? axis == 0 && levels.Shape.Length > 1 : axis > 1);

    /// <summary>Batches of twice or half the antennas are common, so the count alone is no sign of a real form's rows.</summary>
    private static bool MayBeOfAntennas(double[] levels, ChannelAxes channel)
    {
        if (!levels.AsSpan().ContainsAnyExcept(levels[0]))
            return false;
        return levels.Length > channel.Rows
            ? levels.AsSpan(0, channel.Rows).SequenceEqual(levels.AsSpan(channel.Rows))
            : HasAntennas(channel, levels.Length);
    }

    private static bool HasAntennas(ChannelAxes channel, int count) =>
        count == channel.Rows || (2L * count == channel.Rows && IsRealForm(channel));

    private static bool IsRealForm(ChannelAxes channel) =>
        channel is { Source.IsComplex: false, Tones: null }
        && RealForms.Fits(channel.ToChannel(channel.Source.SlicesAlong(channel.Batch).First()));
}
