namespace Gobmd.Files;

/// <summary>Which axis of a stack counts the problems.</summary>
internal enum BatchAxis
{
    First,
    Last,
}

/// <summary>What the user's flags say about a file of problems.</summary>
internal sealed record InputOptions
{
    /// <summary>The file's name for a key, where it differs.</summary>
    public Dictionary<string, string> Names { get; init; } = [];

    public BatchAxis? BatchAxis { get; init; }

    /// <summary>r holds samples, whose signs are the observation.</summary>
    public bool TakeSigns { get; init; }

    public string? ChannelPath { get; init; }

    public string? ReceivedPath { get; init; }

    public double? Sigma { get; init; }

    public double? N0 { get; init; }

    public double? SnrDb { get; init; }

    public int? Levels { get; init; }

    public Func<Stream>? StandardInput { get; init; }

    public Action<string>? Warn { get; init; }

    public bool HasNoise => Sigma is not null || N0 is not null || SnrDb is not null;
}
