namespace Gobmd.Signal.Detectors;

/// <summary>A detector whose search a limit can cut short.</summary>
internal interface ILimitable
{
    bool HasLimit { get; }
}
