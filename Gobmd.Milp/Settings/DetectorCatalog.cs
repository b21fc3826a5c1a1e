using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Settings;

namespace Gobmd.Milp.Settings;

/// <summary>The built-in detectors by name, and their settings.</summary>
internal static class DetectorCatalog
{
    private static readonly (string Name, Func<Choice, IDetector> Create)[] BuiltIn =
    [
        .. Enum.GetValues<MlEngine>().Select(Entry),
        ("map", choice => new MapDetector { Options = choice.Solver }),
        ("mrc", _ => Detector.Mrc),
        ("zf", _ => Detector.Zf),
        ("bzf", _ => Detector.Bzf),
        ("bmmse", _ => Detector.Bmmse),
        ("bep", _ => Detector.Bep),
        ("nml", _ => Detector.Nml),
        ("nml2", choice => Detector.Nml2(choice.Nml2Ratio)),
        ("hotml", choice => Detector.Hotml(choice.HotmlOffset)),
        ("gamp", _ => Detector.Gamp),
        ("ep", _ => Detector.Ep),
        ("floor", _ => Detector.Floor),
    ];

    // A result file holds these within each detector's own Settings.
    private static readonly SettingTable<Choice> Table = new SettingTable<Choice>(new())
        .Names("detectors", $"Some of {AllNames}.", c => c.Names, (c, names) => c with { Names = names })
        .Number("nml2-ratio", "C", "nml2 tries symbols up to C times as far as the nearest.",
            c => c.Nml2Ratio, (c, value) => c with { Nml2Ratio = value })
        .Number("hotml-offset", "D", "hotml assumes the noise sigma + D.",
            c => c.HotmlOffset, (c, value) => c with { HotmlOffset = value });

    private static readonly SettingTable<MlOptions> SolverTable = MlOptions.Table.Subset(
        ("time-limit", "For each trial of an exact engine or map."),
        ("node-limit", "For each trial of an exact engine or map; repeatable, unlike time."),
        ("llr", "With `code`: what the exact engines give; app needs tree or exhaustive."),
        ("llr-tolerance", "For map and `llr` app: the proven error of each LLR."),
        ("llr-clip", "With `code`: the largest LLR size of the exact engines and map. Smaller is faster."));

    public static IEnumerable<Setting> Settings => Table.Settings.Concat(SolverTable.Settings);

    private static string AllNames => string.Join(", ", BuiltIn.Select(each => each.Name));

    /// <summary>The detectors that are named, then those of the caller's own that are not.</summary>
    public static IDetector[] Read(SettingValues values, IReadOnlyList<IDetector> own, bool isWideband)
    {
        var defaults = new Choice { Solver = SolverTable.Apply(values) };
        // zf gives no LLRs, and no proof reaches a whole OFDM symbol.
        string[] usual = (isWideband, values.Has("code")) switch
        {
            (true, true) => ["bmmse", "ep"],
            (true, false) => ["zf", "ep", "floor"],
            (false, true) => ["tree", "bmmse"],
            (false, false) => defaults.Names,
        };
        Choice choice = Table.Apply(values, defaults with { Names = usual });
        IDetector[] named = Array.ConvertAll(choice.Names, name => own.FirstOrDefault(each => each.Name == name) ?? Create(name));
        if ((values.Has("llr") || values.Has("llr-clip")) && !values.Has("code"))
            throw Require.Fault($"`llr` and `llr-clip` need `code`. Without one, the detector map decides by the posteriors.");
        if (values.Has("llr-tolerance") && choice.Solver.Llr != LlrKind.App && !named.OfType<MapDetector>().Any())
            throw Require.Fault($"`llr-tolerance` needs `llr` app or the detector map.");
        return [.. named, .. own.Where(each => !named.Contains(each))];

        IDetector Create(string name) =>
            Array.Find(BuiltIn, each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Create?.Invoke(choice)
            ?? throw Require.Fault($"There is no detector '{name}'. Choose from {AllNames}.");
    }

    private static (string, Func<Choice, IDetector>) Entry(MlEngine engine) =>
        (engine.Name(), choice => new ExactDetector(engine) { Options = choice.Solver });

    private sealed record Choice
    {
        public string[] Names { get; init; } = ["tree", "zf"];

        public MlOptions Solver { get; init; } = MlOptions.Default;

        public double Nml2Ratio { get; init; } = Detector.DefaultNml2Ratio;

        public double HotmlOffset { get; init; } = Detector.DefaultHotmlOffset;
    }
}
