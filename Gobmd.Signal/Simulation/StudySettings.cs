using System.Text.Json.Serialization;
using Gobmd.Signal.Coding;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>Everything that the counts of a study depend on, as its result file holds it.</summary>
[JsonConverter(typeof(StudySettingsJson))]
public sealed class StudySettings
{
    private const int MaxSnrs = 1000;

    internal StudySettings(Study plan, string channels, IEnumerable<DetectorSettings> detectors)
    {
        Plan = plan with { Link = plan.Link.WithoutChannels(), SnrsDb = [.. plan.SnrsDb], Detectors = [] };
        Channels = channels;
        Detectors = [.. detectors];
        Validate();
    }

    /// <summary>Receive antennas.</summary>
    public int Antennas => Plan.Link.Antennas;

    /// <summary>Single-antenna users.</summary>
    public int Users => Plan.Link.Users;

    /// <summary>See <see cref="Link.Tones"/>.</summary>
    public int Tones => Plan.Link.Tones;

    /// <summary>The channel model, as <see cref="ChannelModel.ToString"/> gives it.</summary>
    public string Channels { get; }

    /// <summary>See <see cref="Link.EstimationError"/>.</summary>
    public double EstimationError => Plan.Link.EstimationError;

    /// <summary>See <see cref="Link.Pilots"/>.</summary>
    public int Pilots => Plan.Link.Pilots;

    /// <summary>See <see cref="Link.TrustEstimate"/>.</summary>
    public bool TrustEstimate => Plan.Link.TrustEstimate;

    /// <summary>Whether the detectors are given the true channel, and not an estimate.</summary>
    public bool KnowsChannel => Plan.Link.KnowsChannel;

    /// <summary>See <see cref="Link.ConverterBits"/>.</summary>
    public int ConverterBits => Plan.Link.ConverterBits;

    /// <summary>See <see cref="Link.KnownUsers"/>.</summary>
    public int KnownUsers => Plan.Link.KnownUsers;

    /// <summary>See <see cref="Study.Code"/>.</summary>
    public LdpcCode? Code => Plan.Code;

    /// <summary>The SNR points in dB.</summary>
    public IReadOnlyList<double> SnrsDb => Plan.SnrsDb;

    /// <summary>The detectors.</summary>
    public IReadOnlyList<DetectorSettings> Detectors { get; }

    /// <summary>The most trials at each SNR.</summary>
    public long Trials => Plan.Trials;

    /// <summary>See <see cref="Study.ErrorTarget"/>.</summary>
    public long? ErrorTarget => Plan.ErrorTarget;

    /// <summary>Chooses the draws.</summary>
    public long Seed => Plan.Seed;

    /// <summary>
    /// The settings of the link and the study by <see cref="Setting.Name"/>, as they would be typed after their flags; null
    /// where there is no value. Those of the size, the channel model and the detectors are not among them.
    /// </summary>
    public IReadOnlyDictionary<string, string?> Values => field ??= new OrderedDictionary<string, string?>(
        Stored.Select(each => KeyValuePair.Create(each.Setting.Name, SettingValue.ToText(each.Value))));

    /// <summary>The error rates that this study measures, in the order of a row's keys.</summary>
    public IReadOnlyList<RateKind> Rates => field ??= [.. RateKind.All.Where(kind => !kind.NeedsCode || Code is not null)];

    /// <summary>The study without its channel model and detectors, which a file cannot give back.</summary>
    internal Study Plan { get; }

    internal IEnumerable<(Setting Setting, object? Value)> Stored =>
        LinkSettings.Table.ValuesOf(Plan.Link).Concat(StudyTables.Counting.ValuesOf(Plan));

    /// <summary>The users whose errors count: those who are not known.</summary>
    internal int CountedUsers => Users - KnownUsers;

    internal int SymbolsPerVector => CountedUsers * Plan.Link.Shape.UsedTones;

    internal int SymbolsPerTrial => SymbolsPerVector * Plan.VectorsPerTrial;

    internal int BitsPerTrial => SymbolsPerTrial * Plan.Link.Modulation.BitsPerUser;

    internal static StudySettings Of(Study study)
    {
        study.Link.Validate();
        return new(
            study, study.Link.Channels.Identity,
            study.Detectors.Select(each => new DetectorSettings(each.Name, each.IsExact, each.Settings, each is IBound)));
    }

    /// <summary>"`seed` is 1, not 2" for each difference from <paramref name="other"/>, but for its SNRs and detectors.</summary>
    /// <param name="other">The settings to hold these against.</param>
    /// <param name="mayGrow">Whether it may have more trials, and must have all these SNRs and detectors.</param>
    internal string[] Differences(StudySettings other, bool mayGrow = false)
    {
        bool gainsTrials = mayGrow && Trials < other.Trials;
        List<string> found =
        [
            .. from pair in Entries().Zip(other.Entries())
               where pair.First != pair.Second && !(gainsTrials && pair.First.Name == "`trials`")
               select $"{pair.First.Name} is {pair.First.Value}, not {pair.Second.Value}",
            .. from own in Detectors
               join theirs in other.Detectors on own.Name equals theirs.Name
               where own != theirs
               select $"{own.Name} has {Parameters(own)}, not {Parameters(theirs)}",
        ];
        if (mayGrow && SnrsDb.Except(other.SnrsDb).ToArray() is [_, ..] snrs)
            found.Add($"it has {SettingValue.ToText(snrs)} dB, which `snr` leaves out");
        if (mayGrow && Detectors.Select(each => each.Name).Where(name => other.IndexOf(name) < 0).ToArray() is [_, ..] names)
            found.Add($"it has {SettingValue.ToText(names)}, which `detectors` leaves out");
        return [.. found];

        static string Parameters(DetectorSettings detector) =>
            (detector.Settings.Length > 0 ? detector.Settings : "no settings")
            + (detector.Exact ? " (exact)" : detector.Bound ? " (a bound)" : "");
    }

    /// <summary>The place of the detector of this name, or -1.</summary>
    internal int IndexOf(string detector) => Detectors.Select(each => each.Name).ToList().IndexOf(detector);

    private (string Name, string Value)[] Entries() =>
    [
        ("`antennas`", $"{Antennas}"), ("`users`", $"{Users}"), ("the channel model", Channels),
        .. from entry in Values
           where entry.Key != "snr"
           select ($"`{entry.Key}`", string.IsNullOrEmpty(entry.Value) ? "unset" : entry.Value),
    ];

    private void Validate()
    {
        Plan.Link.Validate();
        StudyTables.Counting.Check(Plan);
        if (Plan is { Code: null } and not { BlockLength: 1, Iterations: Study.DefaultIterations })
            throw Require.Fault($"`block` and `iterations` need `code`.");
        Plan.Code?.SymbolCount(Plan.Link.Modulation);
        if (Plan.Link.Shape.IsWideband)
            RequireCountable();
        if (SnrsDb.Count is 0 or > MaxSnrs)
            throw Require.Fault($"A study has 1 to {MaxSnrs} SNR points, not {SnrsDb.Count}.");
        Require.Finite([.. SnrsDb], "The list of SNRs");
        if (Detectors.Count == 0)
            throw Require.Fault($"A study needs at least one detector.");
        if (Detectors.Any(each => each?.Settings is null || !IsName(each.Name)))
            throw Require.Fault($"Every detector needs a name on one line, and settings that are not null.");
        RequireDistinct(SnrsDb, "SNR");
        RequireDistinct(Detectors.Select(detector => detector.Name), "detector");
    }

    // The sum of the trials' squared bit errors must fit a long.
    private void RequireCountable()
    {
        long most = long.MaxValue / BitsPerTrial / BitsPerTrial;
        if (Trials > most)
            throw Require.Fault($"With {BitsPerTrial:N0} bits in a trial, `trials` can be at most {most:N0}, not {Trials:N0}.");
    }

    private static bool IsName(string? text) => !string.IsNullOrWhiteSpace(text) && !text.Any(char.IsControl);

    private static void RequireDistinct<T>(IEnumerable<T> values, string what)
    {
        var seen = new HashSet<T>();
        foreach (T value in values.Where(value => !seen.Add(value)))
            throw Require.Fault($"The {what} {value} is listed twice.");
    }
}
