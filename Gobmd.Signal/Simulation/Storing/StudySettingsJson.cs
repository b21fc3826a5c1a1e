using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Settings;

namespace Gobmd.Signal.Simulation;

/// <summary>A study's settings in its result file. A setting that is newer than the file has its default.</summary>
internal sealed class StudySettingsJson : JsonConverter<StudySettings>
{
    private static readonly string[] KeysOfEveryFile =
    [
        "antennas", "users", "channels", "estimationError", "modulation", "bits", "thresholds", "dither", "priorSigma",
        "knownUsers", "snrsDb", "detectors", "trials", "errors", "seed",
    ];

    public override void Write(Utf8JsonWriter writer, StudySettings value, JsonSerializerOptions options)
    {
        var stored = new JsonObject { ["antennas"] = value.Antennas, ["users"] = value.Users, ["channels"] = value.Channels };
        foreach ((Setting setting, object? held) in value.Stored)
            stored[KeyOf(setting)] = ToNode(held);
        stored["detectors"] = JsonSerializer.SerializeToNode([.. value.Detectors], ResultFileJson.Default.DetectorSettingsArray);
        stored.WriteTo(writer);
    }

    public override StudySettings Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        JsonElement stored = JsonElement.ParseValue(ref reader);
        if (!HasKeysOfEveryFile(stored) || stored.GetProperty("channels") is not { ValueKind: JsonValueKind.String } channels)
            throw new JsonException();

        Setting[] known = [.. LinkSettings.All, .. StudyTables.Counting.Settings];
        var values = new SettingValues(known);
        foreach (JsonProperty entry in stored.EnumerateObject().Where(entry => entry.Name is not ("channels" or "detectors")))
        {
            Setting setting = Array.Find(known, each => KeyOf(each) == entry.Name)
                ?? throw Require.Fault($"The result file has the setting '{entry.Name}', which this release does not know.");
            Give(values, setting, entry.Value);
        }
        return new(
            StudyTables.Counting.Apply(values) with { Link = LinkSettings.Read(values) }, channels.GetString()!,
            stored.GetProperty("detectors").Deserialize(ResultFileJson.Default.DetectorSettingsArray) ?? []);
    }

    private static bool HasKeysOfEveryFile(JsonElement stored) =>
        stored.ValueKind == JsonValueKind.Object && KeysOfEveryFile.All(key => stored.TryGetProperty(key, out _));

    private static string KeyOf(Setting setting) => setting.Name == "snr"
        ? "snrsDb"
        : string.Concat(setting.Name.Split('-').Select((word, i) => i == 0 ? word : char.ToUpperInvariant(word[0]) + word[1..]));

    private static JsonNode? ToNode(object? value) => value switch
    {
        bool isOn => isOn,
        long whole => whole,
        double number when double.IsFinite(number) => number,
        double[] numbers => new JsonArray([.. numbers.Select(number => ToNode(number))]),
        _ => SettingValue.ToText(value),
    };

    private static void Give(SettingValues values, Setting setting, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Array && value.EnumerateArray().All(item => item.ValueKind == JsonValueKind.Number))
            values.Set(setting.Name, value.EnumerateArray().Select(item => item.GetDouble()).ToArray());
        else if (value.ValueKind != JsonValueKind.Null || setting.Default is not null)
            values.Set(setting.Name, value.ToString());
    }
}
