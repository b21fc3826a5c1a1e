using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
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

/// <summary>A named array of a reply, in row-major order.</summary>
internal sealed class Output
{
    private readonly Array data;

    private Output(string name, DataType type, int[] shape, Array data) =>
        (Name, Type, Shape, this.data) = (name, type, shape, data);

    public string Name { get; }

    public DataType Type { get; }

    public int[] Shape { get; }

    /// <summary>Whether the first axis counts problems.</summary>
    public bool IsStacked { get; private set; }

    public ReadOnlySpan<byte> Bytes => Type switch
    {
        DataType.Real => MemoryMarshal.AsBytes(((double[])data).AsSpan()),
        DataType.Complex => MemoryMarshal.AsBytes(((Complex[])data).AsSpan()),
        DataType.Integer => MemoryMarshal.AsBytes(((long[])data).AsSpan()),
        _ => (byte[])data,
    };

    public static Output Of(string name, int[] shape, double[] numbers) => new(name, DataType.Real, shape, numbers);

    public static Output Of(string name, int[] shape, Complex[] numbers) => new(name, DataType.Complex, shape, numbers);

    public static Output Of(string name, int[] shape, long[] numbers) => new(name, DataType.Integer, shape, numbers);

    public static Output Of(string name, int[] shape, string[] texts) =>
        new(name, DataType.Text, shape, Encoding.UTF8.GetBytes(string.Join('\0', texts) + '\0'));

    public static Output Warning(string kind, string text) =>
        new(kind, DataType.Warning, [], Encoding.UTF8.GetBytes(Setting.AsKeywords(text) + '\0'));

    public Output Stacked(bool isStacked = true)
    {
        IsStacked = isStacked;
        return this;
    }
}
