using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Problems;

/// <summary>How the shapes of H and r divide into problems.</summary>
/// <param name="Count">The number of problems.</param>
/// <param name="Axis">The side on which the batch axis lies, which settles square arrays of other keys.</param>
/// <param name="ChannelAxis">The batch axis of H; null when all problems share it.</param>
/// <param name="ObservationAxis">The batch axis of r or bins; null when it is one vector.</param>
internal sealed record StackLayout(int Count, BatchAxis Axis, int? ChannelAxis, int? ObservationAxis)
{
    private string OrOneEach => Count > 1 ? $", or one for each of the {Count} problems" : "";

    public static StackLayout Of(Variable channel, Variable observation, string key, BatchAxis? stated)
    {
        if (channel.Shape.Length > 3)
            throw new BadInputException($"H is {channel.ShapeText}; it must be a matrix, or a stack of them with three axes.");
        if (channel.Shape.Length < 3)
            RequireSize(channel, null);
        int[] axes = LongAxes(observation);
        if (axes.Length > 2)
            throw new BadInputException($"{key} is {observation.ShapeText}; it must be a vector, or a matrix of them.");
        // One vector is one problem, unless H has one row and the user says otherwise. The builder reports a wrong length.
        bool isRealForm = channel.IsComplex && !observation.IsComplex && observation.Count == 2;
        if (channel.Shape.Length < 3 && axes.Length < 2 && (stated is null || Rows(channel, null) > 1 || isRealForm))
            return new StackLayout(1, BatchAxis.First, null, null);

        // r usually has its batch axis on the same side as H, but may have it on the other where only that fits.
        StackLayout? first = Fit(BatchAxis.First, BatchAxis.First), last = Fit(BatchAxis.Last, BatchAxis.Last);
        if (first is null && last is null)
            (first, last) = (Fit(BatchAxis.First, BatchAxis.Last), Fit(BatchAxis.Last, BatchAxis.First));
        string shapes = $"H is {channel.ShapeText} and {key} is {observation.ShapeText}";
        if (first is not null && last is not null && channel.Count > 1)
        {
            throw new BadInputException(
                $"The shapes are ambiguous: {shapes}, which is {first.Count} problems along the first axis "
                + $"or {last.Count} along the last. Say which with --batch-axis first or --batch-axis last.");
        }
        StackLayout layout = first ?? last ?? throw new BadInputException($"The shapes do not fit: {shapes}"
            + (stated is null ? "" : $", with the batch axis {(stated == BatchAxis.First ? "first" : "last")}")
            + $". Each problem needs a vector in {key} with an entry for each row of H.");
        RequireSize(channel, layout.ChannelAxis);
        return layout;

        StackLayout? Fit(BatchAxis side, BatchAxis observationSide)
        {
            int? channelAxis = channel.Shape.Length < 3 ? null : side == BatchAxis.First ? 0 : 2;
            int rows = Rows(channel, channelAxis);
            bool oneEntryEach = axes.Length == 1 && rows == 1 && (channelAxis is null || channel.Shape[channelAxis.Value] > 1);
            int? axis = axes.Length == 2 ? axes[observationSide == BatchAxis.First ? 0 : 1] : oneEntryEach ? axes[0] : null;
            int count = axis is null ? 1 : observation.Shape[axis.Value];
            double length = observation.Count / count;
            bool fits = (stated ?? side) == side && (channelAxis is null || channel.Shape[channelAxis.Value] == count)
                && (length == rows || (channel.IsComplex && !observation.IsComplex && length == 2.0 * rows));
            return fits ? new StackLayout(count, side, channelAxis, axis) : null;
        }
    }

    /// <summary>Checks the size of one channel before any is read.</summary>
    public static void RequireSize(Variable channel, int? batchAxis)
    {
        long parts = channel.IsComplex ? 2 : 1;
        int columns = channel.Shape.Length < 2 ? 1 : channel.Shape[batchAxis == 0 ? 2 : 1];
        Channel.RequireSize(parts * Rows(channel, batchAxis), parts * columns);
    }

    /// <summary>The batch axis of a key that has one number for each problem; null when they share one.</summary>
    public int? AxisOfScalars(Variable variable, string key) => LongAxes(variable) switch
    {
        [] => null,
        [int axis] when variable.Shape[axis] == Count => axis,
        _ => throw new BadInputException($"{key} holds {variable.ShapeText} numbers; it must be one number{OrOneEach}."),
    };

    /// <summary>The batch axis of a key that has a vector for each problem; null when they share one.</summary>
    public int? AxisOfVectors(Variable variable, string key) => LongAxes(variable) switch
    {
        [] or [_] => null,
        [int a, int b] when variable.Shape[a] == Count && (variable.Shape[b] != Count || Axis == BatchAxis.First) => a,
        [_, int b] when variable.Shape[b] == Count => b,
        _ => throw new BadInputException($"{key} is {variable.ShapeText}; it must be a vector{OrOneEach}."),
    };

    private static int Rows(Variable channel, int? batchAxis) =>
        channel.Shape.Length == 0 ? 1 : channel.Shape[batchAxis == 0 ? 1 : 0];

    private static int[] LongAxes(Variable variable)
    {
        List<int> axes = [];
        for (int axis = 0; axis < variable.Shape.Length; axis++)
        {
            if (variable.Shape[axis] > 1)
                axes.Add(axis);
        }
        return [.. axes];
    }
}
