using System.Text.Json.Serialization;

namespace Gobmd.Signal.Simulation;

/// <summary>What a study's result remembers of a detector.</summary>
public sealed record DetectorSettings
{
    [JsonConstructor]
    internal DetectorSettings(string name, bool exact, string settings, bool bound = false)
    {
        Name = name;
        Exact = exact;
        Settings = settings;
        Bound = bound;
    }

    /// <summary>What tables, files and plots call it.</summary>
    public string Name { get; }

    /// <summary>Whether it proves its answers optimal.</summary>
    public bool Exact { get; }

    /// <summary>Every parameter that changes its answers.</summary>
    public string Settings { get; }

    /// <summary>Whether it is a lower bound on the bit error rate, with no other rates.</summary>
    [JsonInclude]
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    internal bool Bound { get; }
}
