using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Gobmd.Signal.Settings;

namespace Gobmd.Native;

/// <summary>A named array of a reply, in row-major order.</summary>
internal sealed class Output
{
    private readonly Array data;

    private Output(string name, DataType type, int[] shape, Array data)
    {
        Name = name;
        Type = type;
        Shape = shape;
        this.data = data;
    }

    public string Name { get; }

    public DataType Type { get; }

    public int[] Shape { get; }

    /// <summary>Whether the first axis counts problems.</summary>
    public bool IsStacked { get; private set; }

    public ReadOnlySpan<byte> Bytes => data switch
    {
        double[] numbers => MemoryMarshal.AsBytes(numbers.AsSpan()),
        Complex[] numbers => MemoryMarshal.AsBytes(numbers.AsSpan()),
        long[] numbers => MemoryMarshal.AsBytes(numbers.AsSpan()),
        _ => (byte[])data,
    };

    public static Output Of(string name, int[] shape, double[] numbers) => new(name, DataType.Real, shape, numbers);

    public static Output Of(string name, int[] shape, Complex[] numbers) => new(name, DataType.Complex, shape, numbers);

    public static Output OfPairs(string name, int[] shape, double[] parts) => new(name, DataType.Complex, shape, parts);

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
