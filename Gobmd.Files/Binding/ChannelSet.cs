using Gobmd.Files.Arrays;
using Gobmd.Signal;

namespace Gobmd.Files.Binding;

/// <summary>Gathers complex channels of one size from variables that need have no observation to settle their layout.</summary>
internal sealed class ChannelSet(InputOptions options)
{
    private readonly List<Channel> channels = [];
    private bool areRealForms = true;
    private string partsHint = "";

    public int Count => channels.Count;

    /// <summary>Whether any was stored as complex.</summary>
    public bool HasComplex { get; private set; }

    /// <summary>The matrices that make one channel: its tones or taps, or 1.</summary>
    public int Depth { get; private set; } = 1;

    /// <summary>The matrices of H, in the form in which they are stored.</summary>
    public IEnumerable<Func<Channel>> Matrices(List<Variable> variables)
    {
        variables = Composition.Of(variables, options, key => key == Keys.Channel);
        Variable channel = PartsAxis.FoldChannel(
            variables.Pick(Keys.Channel, options.Names.GetValueOrDefault(Keys.Channel)), options.Axes);
        if (Count == 0)
            partsHint = PartsAxis.Hint(channel, options.Axes);
        if (channel.Caveat is string caveat)
            options.Warn?.Invoke(caveat);
        if (channel.Shape.Length == 0 || channel.Count == 0)
            throw new BadInputException($"{channel} must be a matrix, or a stack of them.");
        Limits.RequireCount(channel.Name, channel.Count, Limits.LoadedNumbers);
        ChannelAxes axes = ChannelAxes.Settled(channel, options.Axes) ?? Choose(channel, variables);
        axes.RequireSize();
        if (axes.Tones is not null && options.RealForm)
            throw new BadInputException("`real-form` does not go with tones or taps. Give them as complex matrices.");
        if (Count > 0 && axes.Depth != Depth)
            throw new BadInputException($"It has {axes.Depth} tones or taps, and the first channel has {Depth}.");
        Depth = axes.Depth;
        HasComplex |= channel.IsComplex;
        foreach (Values slice in channel.SlicesAlong(axes.Batch))
        {
            if (axes.Tones is null)
                yield return () => axes.ToChannel(slice);
            foreach (Channel matrix in axes.Tones is null ? [] : axes.ToMatrices(slice))
                yield return () => matrix;
        }
    }

    /// <summary>A real matrix gets zero imaginary parts, unless it is said to be a real form.</summary>
    public Channel Add(Channel stored)
    {
        bool isRealForm = !stored.IsComplex && (areRealForms || options.RealForm) && RealForms.Fits(stored);
        if (options.RealForm && !isRealForm)
            throw new BadInputException("`real-form` needs real matrices with the blocks [Re -Im; Im Re], and this is not one.");
        areRealForms &= isRealForm;
        Channel channel = stored.IsComplex ? stored
            : options.RealForm ? new(stored.Rows, stored.Columns, stored.Entries.ToArray(), isComplex: true)
            : Channel.FromParts(stored.Rows, stored.Columns, stored.Entries, new double[stored.Entries.Length]);
        if (channels is [Channel first, ..] && (first.Rows, first.Columns) != (channel.Rows, channel.Columns))
            throw new BadInputException($"It is {SizeOf(channel)} and the first is {SizeOf(first)}.");
        channels.Add(channel);
        return channel;
    }

    /// <summary>The set, after any warning that it may have been misread.</summary>
    public Channel[] Finish(string prefix)
    {
        if (channels is not [Channel first, ..])
            throw new BadInputException($"{prefix}It holds no channel.");
        if (areRealForms && !options.RealForm)
        {
            options.Warn?.Invoke($"{prefix}The real {SizeOf(first)} channels have the blocks [Re -Im; Im Re] of a real form, "
                + "but are read as real channels of that size. If they stand for complex ones, add `real-form`.");
        }
        string hint = areRealForms ? "" : partsHint;
        if (first.Columns > first.Rows && options.Axes.Count == 0)
        {
            options.Warn?.Invoke($"{prefix}The channels have {first.Rows / 2} antennas and {first.Columns / 2} users. "
                + $"If it is the other way round, name the axes of H, as in `axes` users,antennas,batch.{hint}");
        }
        else if (hint.Length > 0)
        {
            options.Warn?.Invoke($"{prefix}The channels are read as real ones of {SizeOf(first)}.{hint}");
        }
        return [.. channels];
    }

    private static string SizeOf(Channel channel) => $"{channel.Rows / 2}x{channel.Columns / 2}";

    /// <summary>The reading that is stated, or that received vectors imply, or else the one that the shape suggests.</summary>
    private ChannelAxes Choose(Variable channel, List<Variable> variables)
    {
        if (variables.In(channel.Parent, Keys.Tones) is { IsNumeric: true, Count: > 0 })
        {
            options.Warn?.Invoke($"{channel} lies beside tones, but is read as narrowband channels. "
                + "If it is wideband, say so with `axes`, such as batch,tones,antennas,users.");
        }
        BatchAxis? stated = options.BatchAxis ?? ProblemStack.SideIn(variables.In(channel.Parent, Keys.BatchFirst));
        if (stated is BatchAxis side)
            return ChannelAxes.AsStack(channel, side) ?? ChannelAxes.AsMatrix(channel)!;
        if (variables.Find(other => other.Parent == channel.Parent && other.Leaf == Keys.Received) is { IsNumeric: true } received
            && received.Shape.Length >= 2 && received.LongAxes().Length <= 2)
        {
            return StackLayout.Of(channel, received, Keys.Received, null, []).Channel;
        }
        ChannelAxes axes = (channel.Shape.Length > 3 ? ChannelAxes.AsMatrix(channel) : null) ?? ByShape(channel);
        options.Note?.Invoke($"Reading {channel} as {Describe(axes)}; `batch-axis` or `axes` overrides.");
        return axes;
    }

    /// <summary>The format's usual side, unless the other side gives a plausible size: no more users than antennas.</summary>
    private static ChannelAxes ByShape(Variable channel)
    {
        if (channel.LongAxes().Length > 3)
            throw ChannelAxes.TooManyAxes(channel);
        ChannelAxes first = ChannelAxes.AsStack(channel, BatchAxis.First)!, last = ChannelAxes.AsStack(channel, BatchAxis.Last)!;
        (ChannelAxes usual, ChannelAxes other) = channel.IsColumnMajor ? (last, first) : (first, last);
        if (other.Rows < other.Columns)
            return usual;
        return usual.Rows < usual.Columns && other.Count == 1
            ? other
            : throw new BadInputException($"The shape of {channel} is ambiguous: {Describe(first)}, or {Describe(last)}. "
                + "Say which with `batch-axis` first or last, or name each axis with `axes`." + PartsAxis.Hint(channel, []));
    }

    private static string Describe(ChannelAxes axes) =>
        $"{axes.Count} {(axes.Count == 1 ? "channel" : "channels")} of {axes.Rows}x{axes.Columns}";
}
