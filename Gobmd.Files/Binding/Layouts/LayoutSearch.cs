using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Finds the reading of H under which r fits. The parameters are those of <see cref="StackLayout.Of"/>.</summary>
internal sealed class LayoutSearch(
    Variable channel, ChannelAxes? settled, Variable observation, string key, BatchAxis? stated, BatchAxis? preferred)
{
    private BatchAxis[] Sides => stated is BatchAxis only ? [only] : [BatchAxis.First, BatchAxis.Last];

    private string Shapes => $"H is {channel.ShapeText} and {key} is {observation.ShapeText}";

    public StackLayout Find()
    {
        Reading[][] groups = Readings();
        // First, since the channels of one user, B × antennas × 1, also pass for one matrix that all of r shares.
        if (Choose(groups[0].Select(AsBlocks).OfType<StackLayout>()) is StackLayout blocks)
            return WithWarning(blocks, isCrossed: false);
        foreach (Reading[] group in groups)
        {
            // r usually has its batch axes where H has them, but may have them elsewhere when only that fits.
            if (Choose(group.SelectMany(reading => Fits(reading, isCrossed: false))) is StackLayout aligned)
                return WithWarning(aligned, isCrossed: false);
            if (Choose(group.SelectMany(reading => Fits(reading, isCrossed: true))) is StackLayout crossed)
                return WithWarning(crossed, isCrossed: true);
        }
        throw Misfit();
    }

    private static string NameOf(BatchAxis side) => side == BatchAxis.First ? "first" : "last";

    private static bool AreAlike(StackLayout one, StackLayout other) =>
        one.Channel.Batch.SequenceEqual(other.Channel.Batch) && one.ObservationAxes.SequenceEqual(other.ObservationAxes);

    /// <summary>
    /// B × users × antennas always fits with the batch axis last, and it is how MATLAB's arrays look in a plain HDF5 file.
    /// </summary>
    private static bool MayBeTransposed(StackLayout layout) =>
        layout.Channel is { Batch: [2], Source.IsColumnMajor: false } reading && reading.Columns <= reading.Count;

    /// <summary>The ways to read H, in groups. A group is tried only when nothing in those before it fits.</summary>
    private Reading[][] Readings()
    {
        if (settled is not null)
            return [OnEachSide(_ => settled)];
        if (AsSpelledOut() is Reading blocks)
            return [[blocks]];
        // MATLAB's antennas × users × A × B has always been read without `axes`.
        if (channel.LongAxes().Length > 3 && stated is null && preferred != BatchAxis.Last)
            throw ChannelAxes.TooManyAxes(channel);
        Reading[] stacks = OnEachSide(side => ChannelAxes.AsStack(channel, side));
        Reading[] matrix = OnEachSide(_ => ChannelAxes.AsMatrix(channel));
        if (channel.Shape.Length != 3)
            return [[.. stacks, .. matrix]];
        // A slice such as H(:, b, :) with one vector is one problem, sooner than a stack on the other side.
        return preferred is not null && observation.LongAxes().Length < 2
            ? [Array.FindAll(stacks, reading => reading.Side == preferred), matrix, stacks]
            : [stacks, matrix];
    }

    /// <summary>B × 1 × antennas × users, or MATLAB's reverse, whose axes of length 1 count where r has them too.</summary>
    private Reading? AsSpelledOut() => (stated ?? preferred, channel.Shape, observation.Shape) switch
    {
        (BatchAxis.First, [> 1 and int b, 1, int n, _], [int blocks, _, int rows]) when (b, n) == (blocks, rows) =>
            new Reading(new(channel, [0], 2, 3), BatchAxis.First),
        (BatchAxis.Last, [int n, _, 1, > 1 and int b], [int rows, _, int blocks]) when (b, n) == (blocks, rows) =>
            new Reading(new(channel, [3], 0, 1), BatchAxis.Last),
        _ => null,
    };

    private Reading[] OnEachSide(Func<BatchAxis, ChannelAxes?> read) =>
        [.. Sides.Where(side => read(side) is not null).Select(side => new Reading(read(side)!, side))];

    private IEnumerable<StackLayout> Fits(Reading reading, bool isCrossed)
    {
        (ChannelAxes matrix, BatchAxis side) = reading;
        int[] axes = observation.LongAxes(), sizes = channel.SizesOf(matrix.Batch);
        bool isShared = matrix.Batch.Length == 0;
        bool oneEntryEach = matrix.Rows == 1 && observation.StackAxis is null && axes.Length == (isShared ? 1 : sizes.Length);
        int place = StackLayout.PlaceOf(matrix.Antennas, matrix, side);
        foreach (int[] split in oneEntryEach ? [axes] : StackLayout.Splits(observation, place, isCrossed))
        {
            var layout = new StackLayout(matrix, side, split, isShared ? observation.SizesOf(split) : sizes);
            if (layout.IsBatch(observation, split) && HasEntryForEachRow(layout))
                yield return layout;
        }
    }

    /// <summary>Block fading: B channels, and r as B × T × antennas or the reverse. Null if the shapes are otherwise.</summary>
    private StackLayout? AsBlocks(Reading reading)
    {
        bool mayHaveOneAntenna = observation.Shape is [_, > 1, _] && reading.Side == (stated ?? preferred);
        int[] axes = mayHaveOneAntenna ? [0, 1, 2] : observation.LongAxes();
        if (axes.Length != 3 || !HasOutermostBatch(reading))
            return null;
        int[] split = [reading.Side == BatchAxis.First ? axes[0] : axes[2], axes[1]];
        int blocks = observation.Shape[split[0]];
        var layout = new StackLayout(reading.Axes, reading.Side, split, observation.SizesOf(split)) { Blocks = blocks };
        bool hasMemberForEachBlock = observation.StackAxis is null || observation.StackAxis == split[0];
        return blocks == reading.Axes.Count && hasMemberForEachBlock && HasEntryForEachRow(layout) ? layout : null;
    }

    /// <summary>In 1 × T × antennas × users the channel changes within a block, and not from one to the next.</summary>
    private bool HasOutermostBatch(Reading reading) => reading.Axes.Count > 1
        && reading.Axes.Batch is [int axis] && axis == (reading.Side == BatchAxis.First ? 0 : channel.Shape.Length - 1);

    private bool HasEntryForEachRow(StackLayout layout)
    {
        double length = observation.Count / Limits.Count(layout.Sizes);
        bool mayBeRealForm = channel.IsComplex && !observation.IsComplex;
        return length == layout.Channel.Rows || (mayBeRealForm && length == 2.0 * layout.Channel.Rows);
    }

    /// <summary>Null if none fits.</summary>
    private StackLayout? Choose(IEnumerable<StackLayout> candidates)
    {
        List<StackLayout> fits = [.. candidates];
        if (fits.Exists(fit => fit.Side == preferred))
            fits.RemoveAll(fit => fit.Side != preferred);
        if (fits is not [StackLayout first, ..])
            return null;
        if (channel.Count <= 1 || fits.FindLast(fit => !AreAlike(fit, first)) is not StackLayout other)
            return first;
        throw new BadInputException($"The shapes are ambiguous: {Shapes}, which is " + (first.Side == other.Side
            ? $"{first.Count} or {other.Count} problems. Give {key} the axes of H in their order; see `axes`."
            : $"{first.Count} problems along the first axis or {other.Count} along the last. "
                + "Say which with `batch-axis` first or `batch-axis` last."));
    }

    private StackLayout WithWarning(StackLayout layout, bool isCrossed)
    {
        bool isSaid = stated is not null || settled is { Batch: [_, ..] };
        if (isSaid || layout.Count == 1 || IsExpected(layout, isCrossed))
            return layout;
        string reading = $"{Shapes}, which is read as {layout.Count} problems with {layout.Channel.Rows} antennas and "
            + $"{layout.Channel.Columns} users, though the batch axis is expected {NameOf(preferred ?? BatchAxis.First)}. ";
        string transposed = preferred == BatchAxis.Last ? "users,antennas,batch" : "batch,users,antennas";
        string axes = layout.Channel.Batch.Length > 0 ? transposed : "users,antennas";
        return layout with
        {
            Warning = reading + $"If H is transposed, say so with `axes` {axes}. "
                + $"If this reading is right, say so with `batch-axis` {NameOf(layout.Side)}.",
        };
    }

    private bool IsExpected(StackLayout layout, bool isCrossed)
    {
        if (preferred is null)
            return !MayBeTransposed(layout);
        // With one antenna r is a vector, which fits on either side.
        bool liesAcross = layout.Channel.Rows == 1 && observation.Shape[preferred == BatchAxis.First ? 0 : ^1] == 1;
        return layout.Side == preferred && !isCrossed && !liesAcross;
    }

    private BadInputException Misfit()
    {
        string side = stated is BatchAxis only ? $", with the batch axis {NameOf(only)}" : "";
        string blocks = observation.LongAxes().Length > 2 ? $" With block fading, {key} is B x T x antennas or the reverse." : "";
        return new($"The shapes do not fit: {Shapes}{side}. Each problem needs a vector in {key} with an entry for each row "
            + $"of H.{blocks} If H is transposed, `axes` sets the order of its axes.");
    }

    private readonly record struct Reading(ChannelAxes Axes, BatchAxis Side);
}
