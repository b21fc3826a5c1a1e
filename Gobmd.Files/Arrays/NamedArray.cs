using System.Numerics;
using System.Runtime.InteropServices;

namespace Gobmd.Files.Arrays;

/// <summary>How each number of an array lies in memory. A Boolean is a <see cref="UInt8"/>.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "They name those very types.")]
public enum ElementType
{
#pragma warning disable CS1591 // The names say it all.
    Float64,
    Float32,
    Float16,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
#pragma warning restore CS1591
}

/// <summary>Numbers or text in memory, under a key such as H, r or sigma. It is read as a file's variable would be.</summary>
public sealed class NamedArray
{
    private NamedArray(Variable variable) => Variable = variable;

    internal Variable Variable { get; }

    /// <summary>One number.</summary>
    public static NamedArray Of(string name, double number) => new(new Variable(name, Values.Scalar(number)));

    /// <summary>One text, as an id.</summary>
    public static NamedArray Of(string name, string text) => new(new Variable(name, [], "string") { Text = text });

    /// <summary>A copy of an array of any rank of double, float, int, bool or Complex; or of strings, as ids.</summary>
    public static unsafe NamedArray Of(string name, Array array)
    {
        ArgumentNullException.ThrowIfNull(array);
        if (array is string[] texts)
        {
            string[] copy = [.. texts];
            return new(new Variable(name, [copy.Length], "string") { Strings = new(copy.Length, () => copy) });
        }
        Type element = array.GetType().GetElementType()!;
        (ElementType type, int size) =
            element == typeof(double) ? (ElementType.Float64, sizeof(double))
            : element == typeof(Complex) ? (ElementType.Float64, sizeof(Complex))
            : element == typeof(float) ? (ElementType.Float32, sizeof(float))
            : element == typeof(int) ? (ElementType.Int32, sizeof(int))
            : element == typeof(bool) ? (ElementType.UInt8, sizeof(bool))
            : throw new BadInputException($"{name} is an array of {element.Name}, not of double, float, int, bool or Complex.");
        int[] shape = [.. Enumerable.Range(0, array.Rank).Select(array.GetLength)];
        fixed (byte* data = &MemoryMarshal.GetArrayDataReference(array))
        {
            nint imaginary = element == typeof(Complex) ? (nint)data + sizeof(double) : 0;
            Values flat = FromMemory(name, type, (nint)data, [array.Length], [size], imaginary).Variable.Read();
            return new(new Variable(name, flat with { Shape = shape }));
        }
    }

    /// <summary>Numbers that are read where they lie, so the memory must stay valid up to the last problem.</summary>
    /// <param name="name">The key.</param>
    /// <param name="type">The type of a number, or of each part of a complex one.</param>
    /// <param name="data">The first number, or its real part.</param>
    /// <param name="shape">The length of each axis; empty for a scalar.</param>
    /// <param name="byteStrides">The distance between neighbours along each axis. It may be zero or negative.</param>
    /// <param name="imaginary">The first imaginary part, with the same strides; zero for a real array.</param>
    public static NamedArray FromMemory(
        string name, ElementType type, nint data, ReadOnlySpan<long> shape, ReadOnlySpan<long> byteStrides, nint imaginary = 0)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (shape.Length != byteStrides.Length || shape.Length > Limits.Axes || shape.ContainsAnyExceptInRange(0, int.MaxValue))
            throw new BadInputException($"{name} needs a stride for each of at most {Limits.Axes} axes, each shorter than 2^31.");
        var sizes = new int[shape.Length];
        for (int axis = 0; axis < sizes.Length; axis++)
            sizes[axis] = (int)shape[axis];
        // A stack is read in the order in which it lies.
        bool isColumnMajor = sizes.Length > 2 && Math.Abs(byteStrides[0]) < Math.Abs(byteStrides[^1]);
        var memory = new StridedMemory(type, sizes, byteStrides, isColumnMajor);
        return new(new Variable(name, sizes, memory.TypeName)
        {
            IsComplex = imaginary != 0,
            IsColumnMajor = isColumnMajor,
            Open = () => new Parts(memory.From(data), imaginary == 0 ? null : memory.From(imaginary)),
        });
    }

    /// <summary>The same array, which keeps <paramref name="owner"/> from being collected while it can still be read.</summary>
    /// <param name="owner">What holds the memory of <see cref="FromMemory"/>, such as a pinned array.</param>
    public NamedArray WithOwner(object owner)
    {
        if (Variable.Open?.Invoke() is not Parts parts)
            return this;
        return new(new Variable(Variable.Name, Variable.Shape, Variable.Type)
        {
            IsComplex = Variable.IsComplex,
            IsColumnMajor = Variable.IsColumnMajor,
            Open = () => new Parts(Owned(parts.Real), parts.Imaginary is null ? null : Owned(parts.Imaginary)),
        });

        NumberSource Owned(NumberSource source) => (start, destination) =>
        {
            source(start, destination);
            GC.KeepAlive(owner);
        };
    }
}
