using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Generation;

/// <summary>The settings that say where problems come from.</summary>
public static class LinkSettings
{
    private static readonly SettingRule Modest = SettingRule.Between(0, 1000);

    private static readonly Modulation[] Named =
    [
        Modulation.Bpsk, Modulation.Qpsk, Modulation.Psk8, Modulation.Psk16,
        Modulation.Qam16, Modulation.Qam64, Modulation.Qam256,
    ];

    // A result file holds these as the link's size and its channel model's identity.
    private static readonly SettingTable<ChannelChoice> ChannelTable = new SettingTable<ChannelChoice>(new())
        .Int("antennas", "A", "Receive antennas; N = 2A.", c => c.Antennas, (c, value) => c with { Antennas = value })
        .Int("users", "U", "Users; K = 2U. With `channel`, the first U.", c => c.Users, (c, value) => c with { Users = value })
        .Switch("equal-power", "With `channel`: scale every user to the same power.",
            c => c.EqualPower, (c, value) => c with { EqualPower = value })
        .Number("correlation", "RHO", "Between neighbouring antennas.",
            c => c.Correlation, (c, value) => c with { Correlation = value })
        .Number("user-correlation", "RHO", "Between neighbouring users.",
            c => c.UserCorrelation, (c, value) => c with { UserCorrelation = value })
        .Number("rician", "K", "Add a line of sight with K times the scattered power (a ratio, not dB).",
            c => c.Rician, (c, value) => c with { Rician = value }, SettingRule.AtLeast(0))
        .Int("paths", "L", "Sparse millimetre-wave channels, with L paths from each user.",
            c => c.Paths, (c, value) => c with { Paths = value }, SettingRule.Between(1, SparseFading.MaxPaths));

    /// <summary>A result file holds each of these under its name, and a study resumes only where they are the same.</summary>
    internal static SettingTable<Link> Table { get; } = new SettingTable<Link>(new(1, 1))
        .Number("estimation-error", "NMSE", "Detectors see H + E; the power of E over H's.",
            link => link.EstimationError, (link, value) => link with { EstimationError = value }, Modest)
        .Int("pilots", "T", "Estimate H from T quantised pilots; at least one for each user.",
            link => link.Pilots == 0 ? null : link.Pilots, (link, value) => link with { Pilots = value },
            SettingRule.Between(1, 4096))
        .Choice("estimator", ["blmmse", "map"], "With `pilots`: how H is estimated.",
            link => (int)link.Estimator, (link, index) => link with { Estimator = (ChannelEstimator)index })
        .Switch("trust-estimate", "With `pilots`: tell detectors the bare noise, with no allowance for the estimate's error.",
            link => link.TrustEstimate, (link, value) => link with { TrustEstimate = value })
        .Text("modulation", "NAME", $"One of {ModulationNames}.",
            link => link.Modulation.Name, (link, name) => link with { Modulation = ModulationNamed(name) })
        .Int("bits", "1..8", "Bits of the uniform converter.",
            link => link.ConverterBits, (link, value) => link with { ConverterBits = value }, SettingRule.Between(1, 8))
        .Numbers("thresholds", "Any converter, in standard deviations of its input.",
            link => link.Thresholds, (link, values) => link with { Thresholds = values })
        .Number("dither", "D", "Known Gaussian dither, D times the received signal's RMS.",
            link => link.Dither, (link, value) => link with { Dither = value }, Modest)
        .Number("prior-sigma", "S", "Give each bit a prior LLR of standard deviation S.",
            link => link.PriorSigma, (link, value) => link with { PriorSigma = value }, Modest)
        .Int("known-users", "M", "The first M users' symbols are known, and not counted.",
            link => link.KnownUsers, (link, value) => link with { KnownUsers = value })
        .Int("tones", "W", "Make a trial one OFDM symbol of W tones, quantised in time.",
            link => link.Tones, (link, value) => link with { Tones = value }, SettingRule.Between(1, LinkShape.MostTones))
        .Int("used-tones", "D", "Only the central D tones carry data (all unless set).",
            link => link.UsedTones == link.Tones ? null : link.UsedTones, (link, value) => link with { UsedTones = value },
            SettingRule.AtLeast(1))
        .Int("taps", "L", "With `tones`: the channel has L taps of equal power.",
            link => link.Taps, (link, value) => link with { Taps = value }, SettingRule.Between(1, LinkShape.MostTaps))
        .Int("fine-antennas", "M", "The first M antennas have converters of `fine-bits`.",
            link => link.FineAntennas, (link, value) => link with { FineAntennas = value }, SettingRule.AtLeast(0))
        .Int("fine-bits", "1..8", "Bits of the uniform converters of `fine-antennas`.",
            link => link.FineBits == 0 ? null : link.FineBits, (link, value) => link with { FineBits = value },
            SettingRule.Between(1, 8))
        .Numbers("user-powers", "Each user's received power in dB. The SNR is that of all users together.",
            link => link.UserPowersDb, (link, values) => link with { UserPowersDb = values });

    /// <summary>Every setting that <see cref="Read"/> takes.</summary>
    public static IReadOnlyList<Setting> All { get; } = [.. ChannelTable.Settings, .. Table.Settings];

    internal static string ModulationNames => string.Join(", ", Named.Select(modulation => modulation.Name));

    /// <summary>The link that the values describe.</summary>
    /// <param name="values">Those that are not the link's are passed over.</param>
    /// <param name="channels">The user's own channels to draw from, which messages call `channel`.</param>
    /// <exception cref="ArgumentException">A value is invalid, or does not go with another.</exception>
    public static Link Read(SettingValues values, IReadOnlyList<Channel>? channels = null) =>
        ReadWith(values, new LinkData { Channels = channels });

    /// <summary>The link that the values describe, with the user's own channels or constellation.</summary>
    /// <remarks>With responses, `tones` and `used-tones` are their number unless set.</remarks>
    /// <exception cref="ArgumentException">A value is invalid, or does not go with another.</exception>
    public static Link ReadWith(SettingValues values, LinkData data)
    {
        ChannelChoice choice = ChannelTable.Apply(values);
        bool isDrawn = data is { Channels: null, Responses: null, Taps: null };
        Link link = Table.Apply(values, isDrawn ? Fading(choice) : FromSet(choice, data));
        if (data.Responses is not null && link.UsedTones is null)
            link = link with { UsedTones = Math.Min(link.Tones, data.Responses[0].Count) };
        if (data.Constellation is not null && values.Has("modulation"))
            throw Require.Fault($"Give either `modulation` or `constellation`, not both.");
        link = link with { Modulation = data.Constellation ?? link.Modulation };
        link.Validate();
        return link;
    }

    internal static bool IsNamed(Modulation modulation) => Named.Contains(modulation);

    internal static Modulation ModulationNamed(string name)
    {
        string plain = name.Trim().Replace("-", "", StringComparison.Ordinal);
        return Array.Find(Named, known => known.Name.Equals(plain, StringComparison.OrdinalIgnoreCase))
            ?? throw Require.Fault($"There is no modulation '{name}'. Choose from {ModulationNames}.");
    }

    private static Link Fading(ChannelChoice choice)
    {
        if (choice is not { Antennas: int antennas, Users: int users })
            throw Require.Fault($"Give the size with `antennas` and `users`, or give channels with `channel`.");
        if (choice.EqualPower)
            throw Require.Fault($"`equal-power` goes with `channel`.");
        if (choice.Paths is not null && choice.ScatteringSetting is string other)
            throw Require.Fault($"`{other}` does not go with `paths`.");
        ChannelModel model = choice.Paths is int paths
            ? ChannelModel.Sparse(paths)
            : ChannelModel.Rician(choice.Rician ?? 0, choice.Correlation ?? 0, choice.UserCorrelation ?? 0);
        return new(antennas, users) { Channels = model };
    }

    private static Link FromSet(ChannelChoice choice, LinkData data)
    {
        if ((choice.Paths is null ? choice.ScatteringSetting : "paths") is string other)
            throw Require.Fault($"`{other}` does not go with `channel`.");
        (int? users, bool equalPower) = (choice.Users, choice.EqualPower);
        return (data.Channels, data.Responses, data.Taps) switch
        {
            ({ } set, null, null) => Sized(ChannelModel.FromSet(set, users, equalPower), set[0]),
            (null, { } set, null) =>
                Sized(ChannelModel.FromResponses(set, users, equalPower), set[0][0]) with { Tones = set[0].Count },
            (null, null, { } set) => Sized(ChannelModel.FromTaps(set, users, equalPower), set[0][0]) with { Taps = set[0].Count },
            _ => throw Require.Fault($"Give only one of narrowband channels, responses and taps."),
        };

        Link Sized(ChannelModel model, Channel first) =>
            new(choice.Antennas ?? first.Rows / 2, users ?? first.Columns / 2) { Channels = model };
    }

    private sealed record ChannelChoice(
        int? Antennas = null, int? Users = null, bool EqualPower = false, double? Correlation = null,
        double? UserCorrelation = null, double? Rician = null, int? Paths = null)
    {
        public string? ScatteringSetting =>
            Correlation is not null ? "correlation"
            : UserCorrelation is not null ? "user-correlation"
            : Rician is not null ? "rician"
            : null;
    }
}
