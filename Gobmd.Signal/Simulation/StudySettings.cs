using System.Text.Json;
using System.Text.Json.Serialization;
using Gobmd.Signal.Generation;

namespace Gobmd.Signal.Simulation;

internal sealed record DetectorSettings(string Name, bool Exact, string Settings);

/// <summary>Everything that the counts of a study depend on, as its result file holds it.</summary>
internal sealed record StudySettings(
    int Antennas, int Users, string Channels, double EstimationError,
    string Modulation, int Bits, double[] Thresholds, double Dither, double PriorSigma, int KnownUsers,
    double[] SnrsDb, DetectorSettings[] Detectors, long Trials, long? Errors, long Seed)
{
    public const int MaxSnrs = 1000;

    // The squared bit errors of this many trials of the largest problem still fit a long.
    private const long MaxTrials = 100_000_000_000;

    /// <summary>The complex symbols of a trial that count: those of the users who are not known.</summary>
    [JsonIgnore]
    public int SymbolsPerTrial => Users - KnownUsers;

    [JsonIgnore]
    public int BitsPerTrial => 2 * SymbolsPerTrial * ModulationNamed(Modulation).BitsPerDimension;

    public static StudySettings Of(Study study)
    {
        Link link = study.Link;
        link.NoiseAt(0);
        var settings = new StudySettings(
            link.Antennas, link.Users, link.Channels.Identity, link.EstimationError,
            link.Modulation.Name, link.ConverterBits, [.. link.Thresholds], link.Dither, link.PriorSigma, link.KnownUsers,
            [.. study.SnrsDb], [.. study.Detectors.Select(each => new DetectorSettings(each.Name, each.IsExact, each.Settings))],
            study.Trials, study.ErrorTarget, study.Seed);
        settings.Validate();
        return settings;
    }

    public static Modulation ModulationNamed(string name)
    {
        Modulation[] all = [Signal.Modulation.Qpsk, Signal.Modulation.Qam16, Signal.Modulation.Qam64];
        string plain = name.Trim().Replace("-", "", StringComparison.Ordinal);
        return Array.Find(all, known => known.Name.Equals(plain, StringComparison.OrdinalIgnoreCase))
            ?? throw Require.Fault($"There is no modulation '{name}'. Choose from qpsk, 16qam, 64qam.");
    }

    public void Validate()
    {
        new Link(Antennas, Users) { Modulation = ModulationNamed(Modulation), KnownUsers = KnownUsers }.NoiseAt(0);
        if (Trials is < 1 or > MaxTrials)
            throw Require.Fault($"The number of trials must be between 1 and {MaxTrials:0e0}, but is {Trials}.");
        if (Errors < 1)
            throw Require.Fault($"The number of errors to stop at must be at least 1, but is {Errors}.");
        if (SnrsDb.Length is 0 or > MaxSnrs)
            throw Require.Fault($"A study has 1 to {MaxSnrs} SNR points, not {SnrsDb.Length}.");
        Require.Finite(SnrsDb, "The list of SNRs");
        if (Detectors.Length == 0)
            throw Require.Fault($"A study needs at least one detector.");
        if (Detectors.Any(each => each?.Settings is null || !IsName(each.Name)))
            throw Require.Fault($"Every detector needs a name on one line, and settings that are not null.");
        RequireDistinct(SnrsDb, "SNR");
        RequireDistinct(Detectors.Select(detector => detector.Name), "detector");
    }

    /// <summary>Each setting by its name in the file, with its value as JSON.</summary>
    public (string Name, string Value)[] Entries() =>
    [
        .. JsonSerializer.SerializeToElement(this, ResultFileJson.Default.StudySettings).EnumerateObject()
            .Select(entry => (entry.Name, string.Concat(entry.Value.GetRawText().Split('\n', StringSplitOptions.TrimEntries)))),
    ];

    /// <summary>"seed is 1, not 2" for each setting in which this differs from <paramref name="other"/>.</summary>
    public string[] Differences(StudySettings other) =>
    [
        .. Entries().Zip(other.Entries()).Where(pair => pair.First != pair.Second)
            .Select(pair => $"{pair.First.Name} is {pair.First.Value}, not {pair.Second.Value}"),
    ];

    private static bool IsName(string? text) => !string.IsNullOrWhiteSpace(text) && !text.Any(char.IsControl);

    private static void RequireDistinct<T>(IEnumerable<T> values, string what)
    {
        var seen = new HashSet<T>();
        foreach (T value in values.Where(value => !seen.Add(value)))
            throw Require.Fault($"The {what} {value} is listed twice.");
    }
}
