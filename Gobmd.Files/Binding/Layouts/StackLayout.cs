using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>How the shapes of H and r divide into problems.</summary>
/// <param name="Channel">The reading of H.</param>
/// <param name="Side">Where the batch axes lie when H does not show it, which settles square arrays of other keys.</param>
/// <param name="ObservationAxes">The batch axes of r or bins, the slowest first; empty when it is one vector.</param>
/// <param name="Sizes">The lengths above 1 of the batch axes, the slowest first.</param>
internal sealed record StackLayout(ChannelAxes Channel, BatchAxis Side, int[] ObservationAxes, int[] Sizes)
{
    public int Count => (int)Limits.Count(Sizes);

    /// <summary>With block fading, the number of channels, each of which serves a run of problems; otherwise null.</summary>
    public int? Blocks { get; init; }

    /// <summary>Why the user may have meant another reading; null if there is no reason to think so.</summary>
    public string? Warning { get; init; }

    /// <summary>W, if each problem is an OFDM symbol; otherwise null.</summary>
    public int? Tones { get; init; }

    public string OrOneEach => (Count > 1 ? $", or one for each of the {Count} problems" : "")
        + (Blocks is null ? "" : $" or of the {Blocks} blocks");

    /// <param name="channel">H.</param>
    /// <param name="observation">r or bins.</param>
    /// <param name="key">The observation's.</param>
    /// <param name="stated">The only side to try.</param>
    /// <param name="roles">The axes of H, if the user names them.</param>
    /// <param name="preferred">The side that the caller's language documents. It wins a tie, and the other warns.</param>
    public static StackLayout Of(
        Variable channel, Variable observation, string key, BatchAxis? stated, IReadOnlyList<AxisRole> roles,
        BatchAxis? preferred = null)
    {
        ChannelAxes? settled = ChannelAxes.Settled(channel, roles);
        settled?.RequireSize();
        if (settled is not null && IsOneProblem(settled, observation, hasSide: (stated ?? preferred) is not null))
            return new StackLayout(settled, BatchAxis.First, [], []);
        StackLayout layout = new LayoutSearch(channel, settled, observation, key, stated, preferred).Find();
        layout.Channel.RequireSize();
        Limits.RequireCount($"The batch of {key}", Limits.Count(layout.Sizes), int.MaxValue);
        return layout;
    }

    /// <summary>Where a vector's own axis is expected among the long axes of its stack.</summary>
    public static int PlaceOf(int? channelAxis, ChannelAxes reading, BatchAxis side) =>
        reading.Batch.Length > 0 && channelAxis is int axis ? reading.PlaceOf(axis) : PlaceOpposite(side);

    /// <summary>The batch axes of a stack of vectors, with the vector's own axis at the expected place or any other.</summary>
    public static IEnumerable<int[]> Splits(Variable variable, int place, bool isCrossed)
    {
        int[] axes = variable.LongAxes();
        if (variable.StackAxis is int members)
            return axes.Count(axis => axis != members) < 2 ? [[members]] : [];
        if (axes.Length < 2)
            return [[]];
        return Enumerable.Range(0, axes.Length).Where(own => (own != Math.Min(place, axes.Length - 1)) == isCrossed)
            .Select(own => (int[])[.. axes[..own], .. axes[(own + 1)..]]);
    }

    /// <summary>The batch axes of a key that has one number for each problem; empty when they share one.</summary>
    public int[] AxesOfScalars(Variable variable, string key) => SlowestFirst(variable.LongAxes()) switch
    {
        [] => [],
        int[] axes when IsBatch(variable, axes) => axes,
        _ => throw new BadInputException($"{key} holds {variable.ShapeText} numbers; it must be one number{OrOneEach}."
            + PerAntenna.HintFor(variable, key, Channel)),
    };

    /// <summary>The batch axes of a key that has a vector for each problem; empty when they share one.</summary>
    public int[] AxesOfVectors(Variable variable, string key)
    {
        if (Tones is not null && (Keys.IsPerSample(key) || key == Keys.Fixed))
            return ToneLayout.AxesOfMatrices(variable, key, this);
        if (variable.StackAxis is null && variable.LongAxes().Length < 2)
            return [];
        int place = Blocks is null
            ? PlaceOf(key is Keys.Prior or Keys.Fixed ? Channel.Users : Channel.Antennas, Channel, Side)
            : PlaceOpposite(Side);
        int[][] usual = Fitting(isCrossed: false);
        return (usual.Length > 0 ? usual : Fitting(isCrossed: true)) is [int[] only]
            ? only
            : throw new BadInputException($"{key} is {variable.ShapeText}; it must be a vector{OrOneEach}.");

        int[][] Fitting(bool isCrossed) =>
            [.. Splits(variable, place, isCrossed).Select(SlowestFirst).Where(split => IsBatch(variable, split))];
    }

    /// <summary>Whether some axes have the batch's shape, or are the batch flattened, or count its blocks.</summary>
    public bool IsBatch(Variable variable, int[] axes)
    {
        int[] sizes = variable.SizesOf(axes);
        if (sizes is not [int length])
            return sizes.SequenceEqual(Sizes);
        return length == Count || (length == Blocks && !RunsWithinBlocks(variable, axes));
    }

    /// <summary>A matrix and a vector, unless H has one row and r may lie along a side. The builder checks the length.</summary>
    private static bool IsOneProblem(ChannelAxes reading, Variable observation, bool hasSide)
    {
        bool isVector = observation.StackAxis is null && observation.LongAxes().Length < 2;
        bool isRealForm = reading.Source.IsComplex && !observation.IsComplex && observation.Count == 2;
        bool mayBeStack = hasSide && reading.Rows == 1 && !isRealForm;
        return reading.Batch is [] && isVector && !mayBeStack;
    }

    private static int PlaceOpposite(BatchAxis side) => side == BatchAxis.First ? int.MaxValue : 0;

    /// <summary>With as many vectors in a block as blocks, 1 × T would pass for one value in each block.</summary>
    private bool RunsWithinBlocks(Variable variable, int[] axes) =>
        Side == BatchAxis.First && Sizes[1] == Blocks && axes is [1] && variable.Shape[0] == 1;

    /// <summary>The problems of a block follow one another, also where the blocks lie along the last axis.</summary>
    private int[] SlowestFirst(int[] axes) => Blocks is not null && Side == BatchAxis.Last ? [.. Enumerable.Reverse(axes)] : axes;
}
