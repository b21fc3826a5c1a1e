using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>One way to read H: the axes that count the problems, the antennas and the users. Any other has length 1.</summary>
/// <param name="Source">H.</param>
/// <param name="Batch">Empty when H is one matrix.</param>
/// <param name="Antennas">Null for one antenna.</param>
/// <param name="Users">Null for one user.</param>
internal sealed record ChannelAxes(Variable Source, int[] Batch, int? Antennas, int? Users)
{
    public int Rows => Antennas is int axis ? Source.Shape[axis] : 1;

    public int Columns => Users is int axis ? Source.Shape[axis] : 1;

    /// <summary>The axis of the tones or taps of a wideband channel; null for one matrix.</summary>
    public int? Tones { get; init; }

    /// <summary>The matrices in one channel.</summary>
    public int Depth => Tones is int axis ? Source.Shape[axis] : 1;

    public double Count => Limits.Count(Source.SizesOf(Batch));

    /// <summary>The reading that the caller names, or that of a cell array or a matrix; null if there is a choice.</summary>
    public static ChannelAxes? Settled(Variable channel, IReadOnlyList<AxisRole> roles)
    {
        if (roles.Count > 0)
            return Named(channel, [.. roles.Where(role => role != AxisRole.Parts)]);
        int rank = channel.Shape.Length;
        if (channel.StackAxis is not int members)
            return rank > 2 ? null : new(channel, [], rank > 0 ? 0 : null, rank > 1 ? 1 : null);
        int[] inner = Array.FindAll(rank <= 3 ? [.. Enumerable.Range(0, rank)] : channel.LongAxes(), axis => axis != members);
        return inner.Length <= 2 ? Matrix(channel, inner) with { Batch = [members] } : throw TooManyAxes(channel);
    }

    /// <summary>H as one matrix; null if it has more than two long axes.</summary>
    public static ChannelAxes? AsMatrix(Variable channel) =>
        channel.LongAxes() is { Length: <= 2 } axes ? Matrix(channel, axes) : null;

    /// <summary>H as a stack with its batch axes on one side; null if no long axis lies there.</summary>
    public static ChannelAxes? AsStack(Variable channel, BatchAxis side)
    {
        int[] axes = channel.Shape.Length == 3 ? [0, 1, 2] : channel.LongAxes();
        bool isFirst = side == BatchAxis.First;
        if (axes.Length < 2 || (axes.Length == 2 && channel.Shape[isFirst ? 0 : ^1] <= 1))
            return null;
        int inner = Math.Min(2, axes.Length - 1);
        return isFirst
            ? Matrix(channel, axes[^inner..]) with { Batch = axes[..^inner] }
            : Matrix(channel, axes[..inner]) with { Batch = axes[inner..] };
    }

    /// <summary>What the caller's names say of each axis of H; null for one of length 1 that is left out.</summary>
    public static AxisRole?[] RoleOfEachAxis(Variable channel, IReadOnlyList<AxisRole> named)
    {
        if (named.Where(role => role != AxisRole.Batch).CountBy(role => role).Any(role => role.Value > 1))
            throw new BadInputException("`axes` may name antennas, users, tones, taps and parts only once each.");
        if (named.Contains(AxisRole.Tones) && named.Contains(AxisRole.Taps))
            throw new BadInputException("`axes` may name tones or taps, not both.");
        List<AxisRole> roles = WithMembers(channel, [.. named]);
        // MATLAB drops trailing axes of length 1, so names may be left over.
        int rank = channel.Shape.Length;
        int[] axes = roles.Count >= rank
            ? [.. Enumerable.Range(0, rank)]
            : [.. Enumerable.Range(0, rank).Where(axis => channel.Shape[axis] > 1 || axis == channel.StackAxis)];
        if (roles.Count < rank && axes.Length != roles.Count)
            throw new BadInputException($"`axes` names {named.Count} axes, but H is {channel.ShapeText}.");
        var each = new AxisRole?[rank];
        for (int k = 0; k < axes.Length; k++)
            each[axes[k]] = roles[k];
        return each;
    }

    public static BadInputException TooManyAxes(Variable channel) => new(
        $"H is {channel.ShapeText}, more than a stack of matrices. "
        + "Say what each axis runs over with `axes`, such as batch,batch,antennas,users." + PartsAxis.Hint(channel, []));

    /// <summary>Checks the size of one channel before any is read.</summary>
    public void RequireSize()
    {
        long parts = Source.IsComplex ? 2 : 1;
        Channel.RequireSize(parts * Rows, parts * Columns);
    }

    /// <summary>How many long batch axes come before an axis.</summary>
    public int PlaceOf(int axis) => Batch.Count(batch => batch < axis && Source.Shape[batch] > 1);

    /// <summary>The channel that one slice holds.</summary>
    public Channel ToChannel(Values slice)
    {
        (int rows, int columns) = (Rows, Columns);
        if (Users < Antennas)
            slice = (slice with { Shape = [columns, rows] }).Transposed();
        return slice.Imaginary is null
            ? new Channel(rows, columns, slice.Real)
            : Channel.FromParts(rows, columns, slice.Real, slice.Imaginary);
    }

    /// <summary>The complex matrices that one slice of a wideband channel holds.</summary>
    public Channel[] ToMatrices(Values slice)
    {
        (int rows, int columns) = (Rows, Columns);
        (int perTone, int perRow, int perColumn) = (StrideOf(Tones), StrideOf(Antennas), StrideOf(Users));
        double[] real = new double[rows * columns], imaginary = new double[real.Length];
        var matrices = new Channel[Depth];
        for (int tone = 0; tone < matrices.Length; tone++)
        {
            for (int k = 0; k < real.Length; k++)
            {
                int place = tone * perTone + k / columns * perRow + k % columns * perColumn;
                real[k] = slice.Real[place];
                imaginary[k] = slice.Imaginary?[place] ?? 0;
            }
            matrices[tone] = Faults.At($"Tone or tap {tone + 1}", () => Channel.FromParts(rows, columns, real, imaginary));
        }
        return matrices;

        int StrideOf(int? axis) => (Tones > axis ? Depth : 1) * (Antennas > axis ? rows : 1) * (Users > axis ? columns : 1);
    }

    private static ChannelAxes Matrix(Variable channel, int[] axes) =>
        new(channel, [], axes.Length > 0 ? axes[0] : null, axes.Length > 1 ? axes[1] : null);

    private static ChannelAxes Named(Variable channel, AxisRole[] roles)
    {
        AxisRole?[] each = RoleOfEachAxis(channel, roles);
        int[] batch = Array.FindAll(channel.LongAxes(), axis => each[axis] == AxisRole.Batch);
        return new(channel, batch, AxisOf(AxisRole.Antennas), AxisOf(AxisRole.Users))
        {
            Tones = AxisOf(AxisRole.Tones) ?? AxisOf(AxisRole.Taps),
        };

        int? AxisOf(AxisRole role) => Array.IndexOf(each, role) is >= 0 and int axis ? axis : null;
    }

    /// <summary>The members of a cell array, or a pattern's matches, may be described alone.</summary>
    private static List<AxisRole> WithMembers(Variable channel, List<AxisRole> roles)
    {
        if (channel.StackAxis is not int members)
            return roles;
        if (!channel.IsMatched)
            return members == roles.Count && !roles.Contains(AxisRole.Batch) ? [.. roles, AxisRole.Batch] : roles;

        // The axis of the matches is not in the file, so the user may think of it at either end.
        int inner = channel.LongAxes().Count(axis => axis != members);
        if (roles.Count != inner && roles.Contains(AxisRole.Batch))
            roles.RemoveAt(members == 0 ? roles.IndexOf(AxisRole.Batch) : roles.LastIndexOf(AxisRole.Batch));
        return members == 0 ? [AxisRole.Batch, .. roles] : [.. roles, AxisRole.Batch];
    }
}
