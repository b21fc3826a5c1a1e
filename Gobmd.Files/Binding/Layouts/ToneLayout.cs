using Gobmd.Files.Arrays;
using Gobmd.Signal;
using Gobmd.Signal.Wideband;

namespace Gobmd.Files.Binding;

/// <summary>The layouts of OFDM symbols, in which H has three axes for each problem, and r and fixed have two.</summary>
internal static class ToneLayout
{
    private const string Shapes = "H is used tones x antennas x users, with no more used tones than that, and the samples are "
        + "tones x antennas. A stack adds a first or last axis, and `axes` names any other order. "
        + "If this is no OFDM symbol, hide the key with `var` tones=.";

    /// <summary>W, which the problems of a stack share.</summary>
    public static int CountIn(Variable tones)
    {
        double[] counts = tones.Read().Real;
        if (tones.IsComplex || counts.AsSpan().ContainsAnyExcept(counts[0]))
            throw new BadInputException("tones must be one number, W. The tones that carry data go in toneIndices.");
        return double.IsInteger(counts[0]) && counts[0] is >= 1 and <= TonePlan.MostTones
            ? (int)counts[0]
            : throw Require.Fault($"tones must be a whole number from 1 to {TonePlan.MostTones}, but is {counts[0]}.");
    }

    /// <summary>The parameters are those of <see cref="StackLayout.Of"/>, and W.</summary>
    public static StackLayout Of(
        Variable channel, Variable observation, string key, BatchAxis? stated, IReadOnlyList<AxisRole> roles,
        BatchAxis? preferred, int tones)
    {
        List<StackLayout> fits = Fits(channel, observation, key, stated, roles, tones);
        StackLayout chosen = Choose(fits, preferred, $"H is {channel.ShapeText} and {key} is {observation.ShapeText}", tones);
        chosen.Channel.RequireSize();
        Limits.RequireCount($"The batch of {key}", Limits.Count(chosen.Sizes), int.MaxValue);
        return chosen;
    }

    /// <summary>Whether the arrays are plainly narrowband. With three axes, H may rather be a symbol in another order.</summary>
    public static bool IsRuledOut(
        Variable channel, Variable observation, string key, IReadOnlyList<AxisRole> roles, Variable? tones)
    {
        if (roles.Count > 0)
            return !roles.Contains(AxisRole.Tones);
        double count = tones is { IsReal: true, Count: 1 } ? tones.Read().Real[0] : 0;
        bool isMatrix = channel.Shape.Length < 3;
        if (count == 1)
            return !isMatrix && Fits(channel, observation, key, null, [], tones: 1) is [];
        return isMatrix && (count > TonePlan.MostTones || Fits(channel, observation, key, null, [], (int)count) is []);
    }

    /// <summary>Whether the arrays fit no symbol of so many tones, but do fit a stack of narrowband problems.</summary>
    public static bool FitsOnlyNarrowband(
        Variable channel, Variable observation, string key, BatchAxis? stated, BatchAxis? preferred, Variable tones)
    {
        // A stack may repeat W for each problem.
        double[] counts = tones.IsReal ? tones.Read().Real : [];
        double count = counts.Length > 0 && !counts.AsSpan().ContainsAnyExcept(counts[0]) ? counts[0] : 0;
        if (count <= TonePlan.MostTones && Fits(channel, observation, key, stated, [], (int)count) is not [])
            return false;
        try
        {
            StackLayout.Of(channel, observation, key, stated, [], preferred);
            return true;
        }
        catch (Exception fault) when (fault is BadInputException or ArgumentException)
        {
            return false;
        }
    }

    /// <summary>The batch axes of a key that has a matrix for each problem; empty when they share one.</summary>
    public static int[] AxesOfMatrices(Variable variable, string key, StackLayout layout) =>
        Split(variable, key, layout) is int[] axes && (axes.Length == 0 || layout.IsBatch(variable, axes))
            ? axes
            : throw new BadInputException($"{key} is {variable.ShapeText}; it must be "
                + $"{string.Join('x', MatrixShape(key, layout, parts: 1))}{layout.OrOneEach}.");

    /// <summary>Whether a key's matrix has its tones last. It has them where H has.</summary>
    public static bool IsTransposed(string key, ChannelAxes reading) => key switch
    {
        Keys.Fixed => reading.Users < reading.Tones,
        _ => Keys.IsPerSample(key) && reading.Antennas < reading.Tones,
    };

    private static List<StackLayout> Fits(
        Variable channel, Variable observation, string key, BatchAxis? stated, IReadOnlyList<AxisRole> roles, int tones)
    {
        List<StackLayout> fits = [];
        foreach (BatchAxis side in stated is BatchAxis only ? [only] : (BatchAxis[])[BatchAxis.First, BatchAxis.Last])
        {
            if (Reading(channel, roles, side) is not ChannelAxes reading || reading.Depth > tones)
                continue;
            var layout = new StackLayout(reading, side, [], []) { Tones = tones };
            if (Split(observation, key, layout) is not int[] axes)
                continue;
            int[] sizes = channel.SizesOf(reading.Batch) is [_, ..] own ? own : observation.SizesOf(axes);
            layout = layout with { ObservationAxes = axes, Sizes = sizes };
            if (layout.IsBatch(observation, axes))
                fits.Add(layout);
        }
        return fits;
    }

    private static StackLayout Choose(List<StackLayout> fits, BatchAxis? preferred, string shapes, int tones)
    {
        if (fits is not [StackLayout first, ..])
            throw new BadInputException($"The shapes do not fit: {shapes}, with tones = {tones}. {Shapes}");
        if (fits.Find(fit => fit.Side == preferred) is StackLayout usual)
            return usual;
        bool areAlike = first.Channel.Batch.SequenceEqual(fits[^1].Channel.Batch)
            && first.ObservationAxes.SequenceEqual(fits[^1].ObservationAxes);
        return areAlike
            ? first
            : throw new BadInputException($"The shapes are ambiguous: {shapes}. Say where the problems are counted with "
                + "`batch-axis` first or `batch-axis` last.");
    }

    private static ChannelAxes? Reading(Variable channel, IReadOnlyList<AxisRole> roles, BatchAxis side)
    {
        if (roles.Count > 0)
        {
            return roles.Contains(AxisRole.Tones)
                ? ChannelAxes.Settled(channel, roles)
                : throw new BadInputException("With the key tones, `axes` must name the axis of H that runs over them.");
        }
        int rank = channel.Shape.Length;
        int? batch = channel.StackAxis ?? (rank < 4 ? null : side == BatchAxis.First ? 0 : 3);
        int?[] own = [.. Enumerable.Range(0, rank).Where(axis => axis != batch)];
        return own.Length > 3
            ? null
            : new(channel, batch is int along ? [along] : [], own.ElementAtOrDefault(1), own.ElementAtOrDefault(2))
            {
                Tones = own.ElementAtOrDefault(0),
            };
    }

    /// <summary>The batch axes, if the variable has all its axes in the order of those of H; otherwise null.</summary>
    private static int[]? SplitLikeChannel(Variable variable, string key, StackLayout layout)
    {
        ChannelAxes reading = layout.Channel;
        bool hasMembers = (variable.StackAxis ?? reading.Source.StackAxis) is not null;
        if (hasMembers || reading is not { Batch: [_, ..], Tones: int time })
            return null;
        int[] sizes = [.. reading.Source.Shape], axes = variable.LongAxes();
        if ((key == Keys.Fixed ? reading.Antennas : reading.Users) is int absent)
            sizes[absent] = 1;
        sizes[time] = (key == Keys.Fixed ? reading.Depth : layout.Tones!.Value) * (variable.IsComplex ? 1 : 2);
        int[] own = [.. Enumerable.Range(0, sizes.Length).Where(axis => sizes[axis] > 1)];
        return variable.SizesOf(axes).SequenceEqual(own.Select(axis => sizes[axis]))
            ? [.. axes.Where((_, place) => reading.Batch.Contains(own[place]))]
            : null;
    }

    /// <summary>The axes that are left when one problem's matrix is taken out; null if it is not there.</summary>
    private static int[]? Split(Variable variable, string key, StackLayout layout)
    {
        if (SplitLikeChannel(variable, key, layout) is int[] batch)
            return batch;
        int[] axes = variable.LongAxes(), matrix = MatrixShape(key, layout, parts: 1);
        // A real array may also be a real form, as a matrix or as one vector.
        int[][] shapes = variable.IsComplex
            ? [matrix]
            : [matrix, MatrixShape(key, layout, parts: 2), [2 * matrix[0] * matrix[1]]];
        bool isFirst = variable.StackAxis is int members ? members == 0 : layout.Side == BatchAxis.First;
        foreach (int[] sizes in shapes.Select(shape => Array.FindAll(shape, size => size > 1)))
        {
            int extra = axes.Length - sizes.Length;
            if (extra >= 0 && variable.SizesOf(isFirst ? axes[extra..] : axes[..^extra]).SequenceEqual(sizes))
                return isFirst ? axes[..extra] : axes[^extra..];
        }
        return null;
    }

    private static int[] MatrixShape(string key, StackLayout layout, int parts)
    {
        ChannelAxes reading = layout.Channel;
        (int tones, int width) = key == Keys.Fixed ? (reading.Depth, reading.Columns) : (layout.Tones!.Value, reading.Rows);
        return IsTransposed(key, reading) ? [width, parts * tones] : [parts * tones, width];
    }
}
