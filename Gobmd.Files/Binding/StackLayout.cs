using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>How the shapes of H and r divide into problems.</summary>
/// <param name="Channel">The reading of H.</param>
/// <param name="Side">Where the batch axes lie when H does not show it, which settles square arrays of other keys.</param>
/// <param name="ObservationAxes">The batch axes of r or bins; empty when it is one vector.</param>
/// <param name="Sizes">The lengths above 1 of the batch axes.</param>
internal sealed record StackLayout(ChannelAxes Channel, BatchAxis Side, int[] ObservationAxes, int[] Sizes)
{
    public int Count => (int)Limits.Count(Sizes);

    private string OrOneEach => Count > 1 ? $", or one for each of the {Count} problems" : "";

    public static StackLayout Of(
        Variable channel, Variable observation, string key, BatchAxis? stated, IReadOnlyList<AxisRole> roles)
    {
        ChannelAxes? settled = ChannelAxes.Settled(channel, roles);
        settled?.RequireSize();
        // One vector is one problem, unless H has one row and the user says otherwise. The builder reports a wrong length.
        bool isRealForm = channel.IsComplex && !observation.IsComplex && observation.Count == 2;
        if (settled is { Batch: [] } && observation.StackAxis is null && observation.LongAxes().Length < 2
            && (stated is null || settled.Rows > 1 || isRealForm))
        {
            return new StackLayout(settled, BatchAxis.First, [], []);
        }
        StackLayout layout = Choose(Readings(channel, settled, stated), observation, key)
            ?? throw new BadInputException($"The shapes do not fit: H is {channel.ShapeText} and {key} is {observation.ShapeText}"
                + (stated is null ? "" : $", with the batch axis {(stated == BatchAxis.First ? "first" : "last")}")
                + $". Each problem needs a vector in {key} with an entry for each row of H. `axes` sets the order of H's axes.");
        layout.Channel.RequireSize();
        Limits.RequireCount($"The batch of {key}", Limits.Count(layout.Sizes), int.MaxValue);
        return layout;
    }

    /// <summary>The batch axes of a key that has one number for each problem; empty when they share one.</summary>
    public int[] AxesOfScalars(Variable variable, string key) => variable.LongAxes() switch
    {
        [] => [],
        int[] axes when IsBatch(variable, axes) => axes,
        _ => throw new BadInputException($"{key} holds {variable.ShapeText} numbers; it must be one number{OrOneEach}."),
    };

    /// <summary>The batch axes of a key that has a vector for each problem; empty when they share one.</summary>
    public int[] AxesOfVectors(Variable variable, string key)
    {
        int[] axes = variable.LongAxes();
        if (variable.StackAxis is null && axes.Length < 2)
            return [];
        int place = PlaceOf(key is Keys.Prior or Keys.Fixed ? Channel.Users : Channel.Antennas, Channel, Side);
        int[][] usual = [.. Splits(variable, place, isCrossed: false).Where(split => IsBatch(variable, split))];
        int[][] fitting = usual.Length > 0
            ? usual
            : [.. Splits(variable, place, isCrossed: true).Where(split => IsBatch(variable, split))];
        return fitting is [int[] only]
            ? only
            : throw new BadInputException($"{key} is {variable.ShapeText}; it must be a vector{OrOneEach}.");
    }

    /// <summary>The ways to read H, in groups. A group is tried only when nothing in those before it fits.</summary>
    private static (ChannelAxes Axes, BatchAxis Side)[][] Readings(Variable channel, ChannelAxes? settled, BatchAxis? stated)
    {
        BatchAxis[] sides = stated is BatchAxis only ? [only] : [BatchAxis.First, BatchAxis.Last];
        if (settled is not null)
            return [Both(_ => settled)];
        if (stated is null && channel.LongAxes().Length > 3)
            throw ChannelAxes.TooManyAxes(channel);
        (ChannelAxes, BatchAxis)[] stacks = Both(side => ChannelAxes.AsStack(channel, side));
        (ChannelAxes, BatchAxis)[] matrix = Both(_ => ChannelAxes.AsMatrix(channel));
        return channel.Shape.Length == 3 ? [stacks, matrix] : [[.. stacks, .. matrix]];

        (ChannelAxes, BatchAxis)[] Both(Func<BatchAxis, ChannelAxes?> read) =>
            [.. sides.Where(side => read(side) is not null).Select(side => (read(side)!, side))];
    }

    private static StackLayout? Choose((ChannelAxes Axes, BatchAxis Side)[][] groups, Variable observation, string key)
    {
        // r usually has its batch axes where H has them, but may have them elsewhere when only that fits.
        foreach ((var group, bool isCrossed) in groups.SelectMany(group => new[] { (group, false), (group, true) }))
        {
            StackLayout[] fits = [.. group.SelectMany(reading => Fits(reading.Axes, reading.Side, observation, isCrossed))];
            if (fits is not [StackLayout first, ..])
                continue;
            Variable channel = first.Channel.Source;
            if (channel.Count <= 1 || Array.FindLast(fits, fit => !fit.IsSameAs(first)) is not StackLayout other)
                return first;
            throw new BadInputException(
                $"The shapes are ambiguous: H is {channel.ShapeText} and {key} is {observation.ShapeText}, which is "
                + (first.Side == other.Side
                    ? $"{first.Count} or {other.Count} problems. Give {key} the axes of H in their order; see `axes`."
                    : $"{first.Count} problems along the first axis or {other.Count} along the last. "
                        + "Say which with `batch-axis` first or `batch-axis` last."));
        }
        return null;
    }

    private static IEnumerable<StackLayout> Fits(ChannelAxes reading, BatchAxis side, Variable observation, bool isCrossed)
    {
        int[] axes = observation.LongAxes(), sizes = reading.Source.SizesOf(reading.Batch);
        bool isShared = reading.Batch.Length == 0;
        bool oneEntryEach = reading.Rows == 1 && observation.StackAxis is null && axes.Length == (isShared ? 1 : sizes.Length);
        foreach (int[] split in oneEntryEach ? [axes] : Splits(observation, PlaceOf(reading.Antennas, reading, side), isCrossed))
        {
            var layout = new StackLayout(reading, side, split, isShared ? observation.SizesOf(split) : sizes);
            double length = observation.Count / Limits.Count(layout.Sizes);
            bool isRealForm = reading.Source.IsComplex && !observation.IsComplex && length == 2.0 * reading.Rows;
            if (layout.IsBatch(observation, split) && (length == reading.Rows || isRealForm))
                yield return layout;
        }
    }

    /// <summary>Where a vector's own axis is expected among the long axes of its stack.</summary>
    private static int PlaceOf(int? channelAxis, ChannelAxes reading, BatchAxis side) =>
        reading.Batch.Length > 0 && channelAxis is int axis ? reading.PlaceOf(axis) : side == BatchAxis.First ? int.MaxValue : 0;

    /// <summary>The batch axes of a stack of vectors, with the vector's own axis at the expected place or any other.</summary>
    private static IEnumerable<int[]> Splits(Variable variable, int place, bool isCrossed)
    {
        int[] axes = variable.LongAxes();
        if (variable.StackAxis is int members)
            return axes.Count(axis => axis != members) < 2 ? [[members]] : [];
        if (axes.Length < 2)
            return [[]];
        return Enumerable.Range(0, axes.Length).Where(own => (own != Math.Min(place, axes.Length - 1)) == isCrossed)
            .Select(own => (int[])[.. axes[..own], .. axes[(own + 1)..]]);
    }

    /// <summary>Whether some axes have the batch's shape, or are the batch flattened.</summary>
    private bool IsBatch(Variable variable, int[] axes) =>
        variable.SizesOf(axes) is int[] sizes && (sizes.SequenceEqual(Sizes) || (sizes is [int flat] && flat == Count));

    private bool IsSameAs(StackLayout other) =>
        Channel.Batch.SequenceEqual(other.Channel.Batch) && ObservationAxes.SequenceEqual(other.ObservationAxes);
}
