using System.Numerics;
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

    // Release 1.1 wrote these too. Any later setting is left out where it has its default.
    private static readonly string[] KeysAlwaysWritten =
        [.. KeysOfEveryFile, "pilots", "estimator", "trustEstimate", "code", "block", "iterations"];

    public override void Write(Utf8JsonWriter writer, StudySettings value, JsonSerializerOptions options)
    {
        var stored = new JsonObject { ["antennas"] = value.Antennas, ["users"] = value.Users, ["channels"] = value.Channels };
        foreach ((Setting setting, object? held) in value.Stored)
        {
            if (KeysAlwaysWritten.Contains(KeyOf(setting)) || SettingValue.ToText(held) != setting.Default)
                stored[KeyOf(setting)] = ToNode(held);
        }
        Modulation modulation = value.Plan.Link.Modulation;
        if (!LinkSettings.IsNamed(modulation))
            stored["constellation"] = new JsonArray([.. modulation.Points.Select(z => ToNode(new[] { z.Real, z.Imaginary }))]);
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
        var data = new LinkData { Constellation = ReadConstellation(stored) };
        string[] readApart =
            data.Constellation is null ? ["channels", "detectors"] : ["channels", "detectors", "constellation", "modulation"];
        foreach (JsonProperty entry in stored.EnumerateObject().Where(entry => !readApart.Contains(entry.Name)))
        {
            Setting setting = Array.Find(known, each => KeyOf(each) == entry.Name)
                ?? throw Require.Fault($"The result file has the setting '{entry.Name}', which this release does not know.");
            Give(values, setting, entry.Value);
        }
        return new(
            StudyTables.Counting.Apply(values) with { Link = LinkSettings.ReadWith(values, data) }, channels.GetString()!,
            stored.GetProperty("detectors").Deserialize(ResultFileJson.Default.DetectorSettingsArray) ?? []);
    }

    private static Modulation? ReadConstellation(JsonElement stored)
    {
        if (!stored.TryGetProperty("constellation", out JsonElement points))
            return null;
        if (points.ValueKind != JsonValueKind.Array || points.EnumerateArray().Any(z => !IsNumbers(z) || z.GetArrayLength() != 2))
            throw Require.Fault($"The result file's constellation is not a list of pairs of numbers.");
        Modulation own = Modulation.FromPoints(
            [.. points.EnumerateArray().Select(z => new Complex(z[0].GetDouble(), z[1].GetDouble()))]);
        return stored.GetProperty("modulation").ToString() == own.Name
            ? own
            : throw Require.Fault($"The result file's constellation is not the one that its counts were made with.");
    }

    private static bool IsNumbers(JsonElement value) =>
        value.ValueKind == JsonValueKind.Array && value.EnumerateArray().All(item => item.ValueKind == JsonValueKind.Number);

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
        if (IsNumbers(value))
            values.Set(setting.Name, value.EnumerateArray().Select(item => item.GetDouble()).ToArray());
        else if (value.ValueKind != JsonValueKind.Null || setting.Default is not null)
            values.Set(setting.Name, value.ToString());
    }
}
