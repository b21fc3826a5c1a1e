using System.Collections.ObjectModel;
using Gobmd.Signal;

namespace Gobmd.Files;

/// <summary>Which axis of a stack counts the problems.</summary>
public enum BatchAxis
{
    /// <summary>B × antennas × users, as is usual in Python.</summary>
    First,

    /// <summary>Antennas × users × B, as is usual in MATLAB.</summary>
    Last,
}

/// <summary>What an axis of H runs over.</summary>
public enum AxisRole
{
    /// <summary>The problems. Several such axes are flattened, the last one fastest.</summary>
    Batch,

    /// <summary>The rows of the channel.</summary>
    Antennas,

    /// <summary>The columns of the channel.</summary>
    Users,

    /// <summary>The real part and then the imaginary part, of an H that is stored as real.</summary>
    Parts,

    /// <summary>The used tones of a wideband channel.</summary>
    Tones,

    /// <summary>For channels alone: the delays of an impulse response, in samples from 0.</summary>
    Taps,
}

/// <summary>What the caller knows of an input that the input does not say itself.</summary>
public sealed record InputOptions
{
    internal static readonly InputOptions Default = new();

    /// <summary>
    /// The variable or path that holds a key, such as r → y or H → sim.link.H. RE,IM joins two as its parts, a path with * stacks
    /// its matches, and an empty one hides the key.
    /// </summary>
    public IReadOnlyDictionary<string, string> Names
    {
        get;
        init => field = value.ToDictionary(pair => RequireKey(pair.Key), pair => pair.Value);
    } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The axis that counts the problems, where the shapes leave doubt.</summary>
    public BatchAxis? BatchAxis { get; init; }

    /// <summary>What each axis of H runs over; empty to tell by the shapes. Axes of length 1 may be left out.</summary>
    public IReadOnlyList<AxisRole> Axes { get; init; } = [];

    /// <summary>r holds unquantised samples, whose signs are the observation.</summary>
    public bool TakeSigns { get; init; }

    /// <summary>H and the noise refer to symbols of mean complex energy 1, and not to those with parts ±1, ±3, …</summary>
    public bool UnitEnergy { get; init; }

    /// <summary>For channels alone: the real matrices are real forms, [Re −Im; Im Re], of complex ones.</summary>
    public bool RealForm { get; init; }

    /// <summary>The noise level, in place of the input's.</summary>
    public Noise? Noise { get; init; }

    /// <summary>The noise as an SNR in dB on each problem's own channel, where <see cref="Noise"/> is not set.</summary>
    public double? SnrDb { get; init; }

    /// <summary>The constellation, in place of the input's levels or points.</summary>
    public Modulation? Modulation { get; init; }

    /// <summary>The code page of text that is not Unicode, such as windows-1252.</summary>
    public string? Encoding { get; init; }

    /// <summary>Whether the first column of a matrix in text or a workbook labels its rows; null to tell from the file.</summary>
    public bool? HasIndex { get; init; }

    /// <summary>Whether its first row of numbers labels its columns; null to tell from the file.</summary>
    public bool? HasHeader { get; init; }

    /// <summary>Whether an HDF5 file may take ids and other labels from files outside its own folder.</summary>
    public bool TrustLinks { get; init; }

    /// <summary>Opens what the path - stands for.</summary>
    public Func<Stream>? StandardInput { get; init; }

    /// <summary>Stops a listing, or a wait for <see cref="StandardInput"/>.</summary>
    public CancellationToken Interrupt { get; init; }

    /// <summary>Told of what may be a mistake, on any thread. Settings are named in backticks.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>Told how an input was read that could be read otherwise.</summary>
    public Action<string>? Note { get; init; }

    internal bool HasNoise => Noise is not null || SnrDb is not null;

    internal static string RequireKey(string name) => Keys.Match(name)
        ?? throw new BadInputException($"`var`: '{name}' is not one of the keys {string.Join(", ", Keys.All)}.");
}
