namespace Gobmd.Signal.Generation;

/// <summary>The user's own arrays that a link is read with. Give at most one kind of channels.</summary>
public readonly record struct LinkData
{
    /// <summary>Narrowband channels; see <see cref="ChannelModel.FromSet"/>.</summary>
    public IReadOnlyList<Channel>? Channels { get; init; }

    /// <summary>Channels with a matrix for each tone; see <see cref="ChannelModel.FromResponses"/>.</summary>
    public IReadOnlyList<IReadOnlyList<Channel>>? Responses { get; init; }

    /// <summary>Channels with a matrix for each tap; see <see cref="ChannelModel.FromTaps"/>.</summary>
    public IReadOnlyList<IReadOnlyList<Channel>>? Taps { get; init; }

    /// <summary>Points in place of a named modulation, which messages call `constellation`.</summary>
    public Modulation? Constellation { get; init; }
}
