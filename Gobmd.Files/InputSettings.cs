using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Files;

/// <summary>The settings that make up <see cref="InputOptions"/>.</summary>
public static class InputSettings
{
    private static readonly string[] Roles = ["batch", "antennas", "users", "parts", "tones", "taps"];
    private static readonly string[] Answers = ["yes", "no"];

    private static readonly SettingTable<InputOptions> Layout = new SettingTable<InputOptions>(InputOptions.Default)
        .Texts("var", "KEY=NAME",
            "Take a key from another variable (r=y, H=sim.link.H), from two parts (H=RE,IM), from each match of a pattern "
            + "(H=run_*/coeff), or from none (dither=). A bare name stands for H. Repeatable.",
            (o, pairs) => o with { Names = ParseNames(pairs) })
        .Choice("batch-axis", ["first", "last"], "The axis of a stack that counts the problems, where the shapes leave doubt.",
            o => (int?)o.BatchAxis, (o, index) => o with { BatchAxis = (BatchAxis)index })
        .Names("axes", "What each axis of H runs over: batch, antennas, users, tones, taps, or parts (real, imaginary).",
            o => [.. o.Axes.Select(role => Roles[(int)role])], (o, names) => o with { Axes = [.. names.Select(ParseRole)] });

    private static readonly SettingTable<InputOptions> Model = new SettingTable<InputOptions>(InputOptions.Default)
        .Number("sigma", "S", "Noise standard deviation per real dimension.",
            o => o.Noise?.Sigma, (o, sigma) => WithoutNoise(o) with { Noise = Noise.FromSigma(sigma) })
        .Number("n0", "V", "Noise variance per complex sample, 2 sigma^2.",
            o => o.Noise?.N0, (o, n0) => WithoutNoise(o) with { Noise = Noise.FromN0(n0) })
        .Number("snr-db", "D", "Noise as an SNR in dB on each problem's channel.",
            o => o.SnrDb, (o, snrDb) => WithoutNoise(o) with { SnrDb = snrDb }, SettingRule.Between(-1000, 1000))
        .Text("modulation", "NAME", $"In place of the file's levels or constellation: one of {LinkSettings.ModulationNames}.",
            o => o.Modulation?.Name, (o, name) => o with { Modulation = LinkSettings.ModulationNamed(name) })
        .Switch("unit-energy", "H and the noise refer to symbols of mean energy 1, not to those with parts +-1, +-3, ...",
            o => o.UnitEnergy, (o, value) => o with { UnitEnergy = value })
        .Switch("take-signs", "r holds unquantised samples: use their signs.",
            o => o.TakeSigns, (o, value) => o with { TakeSigns = value });

    private static readonly SettingTable<InputOptions> Form = new SettingTable<InputOptions>(InputOptions.Default)
        .Switch("real-form", "With `channel`: its real matrices are [Re -Im; Im Re] of complex ones.",
            o => o.RealForm, (o, value) => o with { RealForm = value });

    private static readonly SettingTable<InputOptions> Opening = new SettingTable<InputOptions>(InputOptions.Default)
        .Text("encoding", "NAME", "The code page of text that is not Unicode, such as windows-1252.",
            o => o.Encoding, (o, name) => o with { Encoding = name })
        .Choice("index", Answers, "Whether the first column of a matrix labels its rows, where the file leaves doubt.",
            o => IndexOf(o.HasIndex), (o, answer) => o with { HasIndex = answer == 0 })
        .Choice("header", Answers, "Whether its first row of numbers labels its columns.",
            o => IndexOf(o.HasHeader), (o, answer) => o with { HasHeader = answer == 0 })
        .Switch("trust-links", "Let an HDF5 file take ids and other labels from files outside its own folder.",
            o => o.TrustLinks, (o, value) => o with { TrustLinks = value });

    /// <summary>Every setting that <see cref="ReadForListing"/> takes.</summary>
    public static IReadOnlyList<Setting> ForListing { get; } = [.. Opening.Settings];

    /// <summary>Every setting that <see cref="ReadForProblems"/> takes.</summary>
    public static IReadOnlyList<Setting> ForProblems { get; } = [.. Model.Settings, .. Layout.Settings, .. Opening.Settings];

    /// <summary>Every setting that <see cref="ReadForChannels"/> takes.</summary>
    public static IReadOnlyList<Setting> ForChannels { get; } = [.. Layout.Settings, .. Form.Settings, .. Opening.Settings];

    /// <summary>The options for reading problems. Values of other settings are passed over.</summary>
    public static InputOptions ReadForProblems(SettingValues values) =>
        Model.Apply(values, Layout.Apply(values, ReadForListing(values)));

    /// <summary>The options for reading channels. Values of other settings are passed over.</summary>
    public static InputOptions ReadForChannels(SettingValues values) =>
        Form.Apply(values, Layout.Apply(values, ReadForListing(values)));

    /// <summary>The options for listing a file's variables. Values of other settings are passed over.</summary>
    public static InputOptions ReadForListing(SettingValues values) => Opening.Apply(values);

    private static int? IndexOf(bool? answer) => answer is null ? null : answer.Value ? 0 : 1;

    private static InputOptions WithoutNoise(InputOptions options) =>
        options.HasNoise ? throw new BadInputException("Give only one of `sigma`, `n0` and `snr-db`.") : options;

    private static AxisRole ParseRole(string name) =>
        Array.FindIndex(Roles, role => role.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)) is >= 0 and int index
            ? (AxisRole)index
            : throw new BadInputException($"`axes` lists batch, antennas, users, tones, taps and parts, not '{name}'.");

    private static Dictionary<string, string> ParseNames(string[] pairs)
    {
        Dictionary<string, string> names = [];
        foreach (string[] sides in pairs.Select(pair => pair.Split('=', 2)))
        {
            string key = sides.Length == 1 ? Keys.Channel : InputOptions.RequireKey(sides[0]);
            if (!names.TryAdd(key, sides[^1]))
                throw new BadInputException($"`var` names {key} twice.");
        }
        return names;
    }
}
