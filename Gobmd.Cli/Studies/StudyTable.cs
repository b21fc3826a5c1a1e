using Gobmd.Milp.Settings;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;
using static Gobmd.Cli.TextTable;

namespace Gobmd.Cli.Studies;

/// <summary>A study as text for people.</summary>
internal static class StudyTable
{
    private static readonly string[] WordedApart = ["modulation", "bits", "thresholds", "snr", "trials", "errors", "seed"];

    public static void WriteHeader(TextWriter output, StudyResult result)
    {
        StudySettings settings = result.Settings;
        output.WriteLine($"Link:      {string.Join(", ", LinkFacts(settings, evenIfPlain: false).OfType<string>())}");
        output.WriteLine($"Detectors: {string.Join(", ", settings.Detectors.Select(Describe))}");
        string unit = settings.Code is null ? "vector" : "block";
        output.WriteLine($"Trials:    {settings.Trials:N0} at each SNR"
            + (settings.ErrorTarget is long errors ? $", or until every detector has {errors:N0} {unit} errors" : "")
            + $"; seed {settings.Seed}" + (result.Shard == Shard.Whole ? "" : $"; only shard {result.Shard} of them"));
        output.WriteLine("SNR:       E|Hx|^2 / E|v|^2; sigma is per real dimension, N0 = 2 sigma^2 per complex sample");
        WriteColumns(output, "           ", 0, result.Points.Take(settings.SnrsDb.Count).Select(point =>
            (string[])[$"{point.SnrDb} dB", $"sigma = {point.Noise.Sigma:g5}", $"N0 = {point.Noise.N0:g5}"]));
        if (settings.EstimationError > 0 || settings.TrustEstimate)
            output.WriteLine("Detectors take the estimated channel for the true one; an optimum is that of the estimate.");
        else if (settings.Pilots > 0)
            output.WriteLine("Detectors get the estimated channel and allow for its error; an optimum is that of this model.");
        if (!settings.KnowsChannel && result.Points.FirstOrDefault(point => point.IsBound) is StudyPoint bound)
            output.WriteLine($"{bound.Detector} gets the true channel, so it bounds every receiver, whatever its estimate.");
        if (settings.Tones > 1)
            output.WriteLine("A vector is a whole OFDM symbol, with all its used tones. The SNR is that of the time samples.");
        if (settings.Code is not null)
            output.WriteLine("A trial is one codeword from each user. BER is before decoding, and time is for one vector.");
        output.WriteLine();
    }

    public static void WriteRates(TextWriter output, StudyResult result)
    {
        // Five rates would not fit a line.
        bool isCoded = result.Settings.Code is not null;
        RateKind[] kinds = [.. result.Settings.Rates.Where(kind => !isCoded || kind.Key is not ("ser" or "ver"))];
        bool hasPilots = result.Settings.Pilots > 0;
        string[] titles =
        [
            "detector", "SNR dB", "trials", .. kinds.Select(Title), "time", "at optimum",
            .. hasPilots ? ["estimation MSE"] : Array.Empty<string>(), "",
        ];
        WriteColumns(output, "", 1, [titles, .. result.Points.Select(point => Row(point, kinds, hasPilots))]);
        MlRangeTable.Write(output, result);
    }

    /// <summary>
    /// A phrase for each aspect of the link, always in the same places. An option that is not in use gives null, unless
    /// <paramref name="evenIfPlain"/>.
    /// </summary>
    public static string?[] LinkFacts(StudySettings settings, bool evenIfPlain) =>
    [
        $"{Counted(settings.Antennas, "antenna")}{(settings.Tones > 1 ? "" : $" (N = {2 * settings.Antennas})")}",
        $"{Counted(settings.Users, "user")}{(settings.Tones > 1 ? "" : $" (K = {2 * settings.Users})")}",
        settings.Values["modulation"],
        settings.Values["thresholds"] is [_, ..] list
            ? $"thresholds {list.Replace(',', ' ')}"
            : Counted(settings.ConverterBits, "bit"),
        settings.Channels,
        .. from setting in SimulationSettings.All
           where settings.Values.ContainsKey(setting.Name) && !WordedApart.Contains(setting.Name)
           orderby setting.Name != "dither"
           select evenIfPlain || !IsPlain(setting, settings) ? Phrase(setting, settings) : null,
    ];

    private static string Title(RateKind kind) =>
        $"{kind.Key.ToUpperInvariant().Replace("DECODED", "decoded ", StringComparison.Ordinal)} [95% interval]";

    private static string[] Row(StudyPoint point, RateKind[] kinds, bool hasPilots) =>
    [
        point.Detector, $"{point.SnrDb}", $"{point.Trials}", .. kinds.Select(kind => Rate(kind.Of(point), point.IsBound)),
        point.Trials > 0 ? Duration(point.SecondsPerDetection) : "-",
        // Rounded down, so that 100% means every trial.
        point.Compared > 0 ? $"{10_000 * point.ReachedOptimum / point.Compared / 100.0:0.00}%" : "-",
        .. hasPilots ? [EstimationMse(point)] : Array.Empty<string>(),
        point.IsBound ? "lower bound" : point.Limited > 0 ? $"not ML: {point.Limited} hit a limit" : "",
    ];

    private static string EstimationMse(StudyPoint point) =>
        point.Trials > 0 && !point.IsBound ? $"{10 * Math.Log10(point.EstimationMse):0.00} dB" : "-";

    // A bound without errors shows its zero, or the end of its interval would be read as the bound.
    private static string Rate(ErrorRate rate, bool isBound) =>
        rate.Total == 0 ? "-"
        : rate.Errors == 0 ? (isBound ? $"0 [0, {rate.Upper:0.0e0}]" : $"< {rate.Upper:0.0e0}")
        : $"{rate.Value:0.00e0} [{rate.Lower:0.00e0}, {rate.Upper:0.00e0}]";

    private static bool IsPlain(Setting setting, StudySettings settings) => settings.Values[setting.Name] == setting.Default;

    private static string Phrase(Setting setting, StudySettings settings)
    {
        string words = setting.Name.Replace('-', ' ');
        bool isPlain = IsPlain(setting, settings);
        return setting switch
        {
            { Name: "known-users" } => Counted(settings.KnownUsers, "known user"),
            { Name: "estimation-error" } when isPlain => "known channel",
            { Name: "used-tones" } when isPlain => "all tones used",
            { Name: "user-powers" } when isPlain => "no user gains",
            { Name: "user-powers" } => $"{words} {settings.Values[setting.Name]!.Replace(',', ' ')} dB",
            { Name: "prior-sigma" } when isPlain => "no priors",
            { Name: "dither" } or { Default: null } or { Kind: SettingKind.Switch } when isPlain => $"no {words}",
            { Kind: SettingKind.Switch } => words,
            _ => $"{words} {settings.Values[setting.Name]}",
        };
    }

    private static string Describe(DetectorSettings detector) =>
        detector.Settings.Length > 0 ? $"{detector.Name} ({detector.Settings})" : detector.Name;

    private static string Counted(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
