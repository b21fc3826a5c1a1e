namespace Gobmd.Files.Naming;

/// <summary>The names that the parts of a problem have in every format.</summary>
internal static class Keys
{
    public const string Id = "id";
    public const string Channel = "H";
    public const string Received = "r";
    public const string Sigma = "sigma";
    public const string N0 = "N0";
    public const string Levels = "levels";
    public const string UnitEnergy = "unitEnergy";
    public const string Thresholds = "thresholds";
    public const string Bins = "bins";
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
        Constraints, ConstraintsLower, ConstraintsUpper, Sent, BatchFirst, PreferBatchFirst,
    ];

    public static bool MayBeComplex(string key) => key is Channel or Received or Bins or Dither or Fixed or Sent;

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
