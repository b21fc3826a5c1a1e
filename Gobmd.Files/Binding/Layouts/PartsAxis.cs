using Gobmd.Files.Arrays;

namespace Gobmd.Files.Binding;

/// <summary>Complex arrays saved as real ones with an axis of length 2: the real part, and then the imaginary part.</summary>
internal static class PartsAxis
{
    private const int BlockNumbers = 1 << 12;

    /// <summary>H without the axis that <paramref name="roles"/> gives to the parts, if any.</summary>
    public static Variable FoldChannel(Variable channel, IReadOnlyList<AxisRole> roles)
    {
        if (!roles.Contains(AxisRole.Parts) || !channel.IsNumeric)
            return channel;
        if (channel.IsComplex)
            throw new BadInputException("`axes` names parts, but H is complex already.");
        int axis = Array.IndexOf(ChannelAxes.RoleOfEachAxis(channel, roles), AxisRole.Parts);
        return axis >= 0 && channel.Shape[axis] == 2
            ? Fold(channel, axis)
            : throw new BadInputException($"The axis that `axes` names parts must have length 2, but H is {channel.ShapeText}.");
    }

    /// <summary>The same for a key with a vector for each problem, which may as well be complex or in real form.</summary>
    /// <param name="vectors">The key's variable.</param>
    /// <param name="own">What the entries of one vector run over.</param>
    /// <param name="channel">H as it is stored.</param>
    /// <param name="roles">Those of H, with the parts among them.</param>
    public static Variable FoldVectors(Variable vectors, AxisRole own, Variable channel, IReadOnlyList<AxisRole> roles)
    {
        if (!vectors.IsReal)
            return vectors;
        AxisRole?[] each = ChannelAxes.RoleOfEachAxis(channel, roles);
        int partsOfChannel = Array.IndexOf(each, AxisRole.Parts), ownOfChannel = Array.IndexOf(each, own);
        int length = ownOfChannel < 0 ? 1 : channel.Shape[ownOfChannel];
        int[] shared = Array.FindAll(
            channel.LongAxes(), axis => each[axis] is AxisRole.Batch or AxisRole.Parts or AxisRole.Tones || axis == ownOfChannel);
        int[] axes = vectors.LongAxes(), sizes = vectors.SizesOf(axes);
        if (sizes.SequenceEqual(channel.SizesOf(shared)))
            return Fold(vectors, axes[Array.IndexOf(shared, partsOfChannel)]);
        IEnumerable<int> realForm = shared.Where(axis => axis != partsOfChannel)
            .Select(axis => channel.Shape[axis] * (axis == ownOfChannel ? 2 : 1));
        if (length == 1 || sizes.SequenceEqual(realForm))
            return vectors;

        // The batch axes are not those of H, as when it is shared. The parts most likely lie on the same side of the vector.
        int[] owns = Array.FindAll(axes, axis => vectors.Shape[axis] == length);
        int[] candidates = Array.FindAll(axes, axis => vectors.Shape[axis] == 2 && owns.Any(other => other != axis));
        int side = Math.Sign(partsOfChannel - ownOfChannel);
        int[] likely = Array.FindAll(candidates, axis => owns.Any(other => Math.Sign(axis - other) == side));
        return (likely.Length > 0 ? likely : candidates) switch
        {
            [] => vectors,
            [int only] => Fold(vectors, only),
            _ => throw new BadInputException($"More than one axis of {vectors} could hold its parts. Save it as complex."),
        };
    }

    /// <summary>A sentence, after a space, if H is real and has an axis of length 2 that the user has not named.</summary>
    public static string Hint(Variable channel, IReadOnlyList<AxisRole> roles)
    {
        if (channel.IsComplex || roles.Count > 0 || !channel.Shape.Contains(2))
            return "";
        int[] sizes = channel.SizesOf(channel.LongAxes());
        int place = sizes[^1] == 2 ? sizes.Length - 1 : Array.IndexOf(sizes, 2), others = sizes.Length - 1;
        IEnumerable<string> matrix = ((string[])["antennas", "users"]).Take(others);
        IEnumerable<string> batch = Enumerable.Repeat("batch", Math.Max(0, others - 2));
        List<string> example = channel.IsColumnMajor ? [.. matrix, .. batch] : [.. batch, .. matrix];
        example.Insert(place, "parts");
        string axes = string.Join(',', example);
        string oneUser = axes.Replace("antennas", channel.IsColumnMajor ? "antennas" : "batch", StringComparison.Ordinal)
            .Replace("users", channel.IsColumnMajor ? "batch" : "antennas", StringComparison.Ordinal);
        return " If an axis of length 2 holds the real and imaginary parts of H, name it parts, "
            + (others == 2 ? $"as in `axes` {axes} for one channel, or {oneUser} for one user." : $"as in `axes` {axes}.");
    }

    /// <summary>Finds the layout, and adds the hint to a refusal that parts on an axis would explain.</summary>
    public static StackLayout Explaining(
        Variable channel, Variable observation, IReadOnlyList<AxisRole> roles, Func<StackLayout> findLayout)
    {
        try
        {
            return observation.IsComplex && Hint(channel, roles).Length > 0
                ? throw new BadInputException($"{observation.Name} is complex and H is real; give both in the same form.")
                : findLayout();
        }
        catch (BadInputException fault) when (Hint(channel, roles) is [_, ..] hint
            && !fault.Message.EndsWith(hint, StringComparison.Ordinal))
        {
            throw new BadInputException(fault.Message + hint, fault);
        }
    }

    /// <summary>The parts of H and r fit as well as two real problems do. A real form is what it seems.</summary>
    public static string? WarningFor(StackLayout layout, Variable observation, IReadOnlyList<AxisRole> roles)
    {
        ChannelAxes axes = layout.Channel;
        Variable channel = axes.Source;
        if (channel.IsComplex || roles.Count > 0 || layout.Tones is not null)
            return null;
        if (!observation.SizesOf(layout.ObservationAxes).Contains(2))
            return null;
        bool mayBeParts = channel.SizesOf(axes.Batch).Contains(2) || (axes.Columns == 2 && axes.Rows > 2);
        return mayBeParts && !RealForms.Fits(axes.ToChannel(channel.SlicesAlong(axes.Batch).First()))
            ? $"H is {channel.ShapeText}, and is read as real channels of {axes.Rows}x{axes.Columns}.{Hint(channel, roles)}"
            : null;
    }

    private static Variable Fold(Variable array, int axis)
    {
        int[] before = array.Shape[..axis], after = array.Shape[(axis + 1)..];
        long run = (long)Limits.Count(array.IsColumnMajor ? before : after);
        return new Variable(array.Name, [.. before, .. after], array.Type)
        {
            Parent = array.Parent,
            IsComplex = true,
            IsColumnMajor = array.IsColumnMajor,
            StackAxis = array.StackAxis == axis ? null : array.StackAxis - (array.StackAxis > axis ? 1 : 0),
            IsMatched = array.IsMatched,
            Caveat = array.Caveat,
            Open = Open,
        };

        Parts Open()
        {
            NumberSource stored = array.Open!().Real;
            return new Parts(EveryOtherRun(stored, run, 0), EveryOtherRun(stored, run, run));
        }
    }

    /// <summary>In storage, runs of real and of imaginary parts take turns. Short runs are read many at a time.</summary>
    private static NumberSource EveryOtherRun(NumberSource stored, long run, long offset) => (start, destination) =>
    {
        double[] block = new double[run < BlockNumbers ? 2 * Math.Min(BlockNumbers, destination.Length) + run : 0];
        for (int count; !destination.IsEmpty; start += count, destination = destination[count..])
        {
            long first = PlaceOf(start);
            if (run >= BlockNumbers)
            {
                count = (int)Math.Min(destination.Length, run - start % run);
                stored(first, destination[..count]);
                continue;
            }
            count = Math.Min(destination.Length, BlockNumbers);
            stored(first, block.AsSpan(0, (int)(PlaceOf(start + count - 1) - first) + 1));
            for (int i = 0; i < count; i++)
                destination[i] = block[PlaceOf(start + i) - first];
        }

        long PlaceOf(long index) => index + index / run * run + offset;
    };
}
