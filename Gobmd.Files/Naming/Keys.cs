namespace Gobmd.Files.Naming;

/// <summary>The names that the parts of a problem have in every format.</summary>
internal static class Keys
{
    public const string Id = "id";
    public const string Channel = "H";
    public const string Received = "r";
    public const string Sigma = "sigma";
    public const string N0 = "N0";
    public const string AntennaSigma = "antennaSigma";
    public const string AntennaN0 = "antennaN0";
    public const string Levels = "levels";
    public const string Constellation = "constellation";
    public const string UnitEnergy = "unitEnergy";
    public const string Thresholds = "thresholds";
    public const string Bins = "bins";
    public const string SampleLower = "sampleLower";
    public const string SampleUpper = "sampleUpper";
    public const string Tones = "tones";
    public const string ToneIndices = "toneIndices";
    public const string Dither = "dither";
    public const string Prior = "prior";
    public const string Fixed = "fixed";
    public const string Constraints = "constraints";
    public const string ConstraintsLower = "constraintsLower";
    public const string ConstraintsUpper = "constraintsUpper";
    public const string Sent = "sent";
    public const string BatchFirst = "batchFirst";
    public const string PreferBatchFirst = "preferBatchFirst";

    public static readonly string[] All =
    [
        Id, Channel, Received, Sigma, N0, Levels, UnitEnergy, Thresholds, Bins, Dither, Prior, Fixed,
        AntennaSigma, AntennaN0, SampleLower, SampleUpper, Constellation, Tones, ToneIndices,
        Constraints, ConstraintsLower, ConstraintsUpper, Sent, BatchFirst, PreferBatchFirst,
    ];

    public static bool IsPerSample(string key) => key is Received or Bins or Dither or SampleLower or SampleUpper;

    public static bool MayBeComplex(string key) => IsPerSample(key) || key is Channel or Fixed or Sent or Constellation;

    /// <summary>The key that a name spells in any letter case, or null.</summary>
    public static string? Match(string name)
    {
        foreach (string key in All)
        {
            if (key.Equals(name, StringComparison.OrdinalIgnoreCase))
                return key;
        }
        return null;
    }
}
