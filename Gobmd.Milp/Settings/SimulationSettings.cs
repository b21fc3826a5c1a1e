using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;
using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Settings;

/// <summary>The settings of <c>gobmd simulate</c>: the link, the study, its detectors by name, and how to run it.</summary>
public static class SimulationSettings
{
    /// <summary>Every setting that <see cref="ReadStudy"/> and <see cref="ReadOptions"/> take.</summary>
    public static IReadOnlyList<Setting> All { get; } =
        [.. LinkSettings.All, .. StudyTables.Counting.Settings, .. DetectorCatalog.Settings, .. StudyTables.Running.Settings];

    /// <summary>The study that the values describe.</summary>
    /// <param name="values">Those that are not the study's are passed over.</param>
    /// <param name="channels">The user's own channels to draw from, which messages call `channel`.</param>
    /// <param name="ownDetectors">Each takes the place of its name in `detectors`, or else comes last.</param>
    /// <exception cref="ArgumentException">A value is invalid, or does not go with another.</exception>
    public static Study ReadStudy(
        SettingValues values, IReadOnlyList<Channel>? channels = null, IReadOnlyList<IDetector>? ownDetectors = null) =>
        ReadStudyWith(values, new LinkData { Channels = channels }, ownDetectors);

    /// <summary>The study that the values describe, with the user's own channels of any kind, or constellation.</summary>
    /// <exception cref="ArgumentException">A value is invalid, or does not go with another.</exception>
    public static Study ReadStudyWith(SettingValues values, LinkData data, IReadOnlyList<IDetector>? ownDetectors = null)
    {
        Study study = StudyTables.Counting.Apply(values);
        bool isWideband = values.Find("tones") is long tones ? tones > 1 : data.Responses is [{ Count: > 1 }, ..];
        return study with
        {
            Detectors = DetectorCatalog.Read(values, ownDetectors ?? [], isWideband),
            Link = LinkSettings.ReadWith(values, data),
        };
    }

    /// <summary>The threads and the shard that the values ask for.</summary>
    /// <exception cref="ArgumentException">A value is invalid.</exception>
    public static StudyOptions ReadOptions(SettingValues values) => StudyTables.Running.Apply(values);
}
