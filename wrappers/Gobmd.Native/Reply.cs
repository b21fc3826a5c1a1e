using Gobmd.Files;
using Gobmd.Signal.Settings;

namespace Gobmd.Native;

/// <summary>What a call gives back.</summary>
internal sealed record Reply(State State, IReadOnlyList<Output> Values, string? Message = null)
{
    public const string NoMemory = "There is not enough memory.";

    public long Job { get; init; }

    /// <summary>Tells what went wrong, and whose fault it is.</summary>
    public static Reply Of(Exception fault) => fault switch
    {
        _ when BadInputException.Covers(fault) => new(State.BadInput, [], Setting.AsKeywords(fault.Message)),
        OutOfMemoryException and not InsufficientMemoryException => new(State.Failed, [], NoMemory),
        _ => new(State.Failed, [], fault.Message),
    };
}
