using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Signal.Settings;

namespace Gobmd.Native;

/// <summary>A checked value from the caller. Its numbers lie in the caller's memory until it is told to keep them.</summary>
internal sealed unsafe class Input
{
    private readonly DataType type;
    private readonly int count;
    private nint data, imaginary;
    private double[]? kept;

    private Input(RawValue* raw)
    {
        var name = new ReadOnlySpan<byte>(raw->Name, RawValue.NameBytes);
        int end = name.IndexOf((byte)0);
        Name = Encoding.UTF8.GetString(end >= 0 ? name[..end] : name);
        type = raw->Type;
        data = (nint)raw->Data;
        IsColumnMajor = (raw->Flags & ValueFlags.ColumnMajor) != 0;
        imaginary = IsComplex ? (nint)raw->Imaginary : 0;
        if (type is < DataType.Real or > DataType.Text || raw->Rank is < 0 or > RawValue.MaxRank)
            throw new BadInputException($"{Name} has the type {(int)type} and the rank {raw->Rank}; see gobmd.h.");
        Shape = new ReadOnlySpan<long>(raw->Shape, (int)raw->Rank).ToArray();
        double entries = 1;
        foreach (long length in Shape)
            entries *= length is >= 0 and <= int.MaxValue ? length : double.NaN;
        if (!(entries <= Array.MaxLength / 2))
            throw new BadInputException($"{Name} is {ShapeText}; an array holds 0 to {Array.MaxLength / 2:N0} numbers.");
        if (data == 0 && entries > 0)
            throw new BadInputException($"{Name} has no data.");
        count = (int)entries;
        Text = type == DataType.Text ? Marshal.PtrToStringUTF8(data) ?? "" : null;
    }

    public string Name { get; }

    /// <summary>Null for numbers.</summary>
    public string? Text { get; }

    public long[] Shape { get; }

    public bool IsColumnMajor { get; }

    public bool IsComplex => type == DataType.Complex;

    public bool IsEmpty => count == 0;

    public string ShapeText => Shape.Length == 0 ? "scalar" : string.Join("x", Shape);

    private int DoublesPerEntry => IsComplex && imaginary == 0 ? 2 : 1;

    public static Input Read(RawValue* value) => new(value);

    public static List<Input> ReadAll(RawValue* values, int count)
    {
        if (count < 0 || (values is null && count > 0))
            throw new BadInputException($"There are {count} values, but no array of them.");
        var inputs = new List<Input>(count);
        for (int i = 0; i < count; i++)
            inputs.Add(new Input(values + i));
        return inputs;
    }

    /// <summary>Whether it has this name, in any letter case.</summary>
    public bool Is(string name) => Name.Equals(name, StringComparison.OrdinalIgnoreCase);

    /// <summary>Copies the numbers, for work that outlasts the call. This object and its arrays own the copy.</summary>
    public Input Keep()
    {
        if (Text is not null || count == 0)
            return this;
        kept = GC.AllocateUninitializedArray<double>(IsComplex ? 2 * count : count, pinned: true);
        new ReadOnlySpan<double>((void*)data, DoublesPerEntry * count).CopyTo(kept);
        data = (nint)Unsafe.AsPointer(ref kept[0]);
        if (imaginary != 0)
        {
            new ReadOnlySpan<double>((void*)imaginary, count).CopyTo(kept.AsSpan(count));
            imaginary = data + (nint)count * sizeof(double);
        }
        return this;
    }

    /// <summary>By its place in memory.</summary>
    public double Real(int index) => type == DataType.Integer ? ((long*)data)[index] : ((double*)data)[index * DoublesPerEntry];

    /// <summary>By its place in memory.</summary>
    public double Imaginary(int index) => imaginary == 0 ? ((double*)data)[2 * index + 1] : ((double*)imaginary)[index];

    public NamedArray ToArray(string key)
    {
        if (Text is not null)
            return NamedArray.Of(key, Text);
        Span<long> strides = stackalloc long[Shape.Length];
        long stride = sizeof(double) * DoublesPerEntry;
        for (int i = 0; i < Shape.Length; i++)
        {
            int axis = IsColumnMajor ? i : Shape.Length - 1 - i;
            strides[axis] = stride;
            stride *= Shape[axis];
        }
        ElementType element = type == DataType.Integer ? ElementType.Int64 : ElementType.Float64;
        nint firstImaginary = DoublesPerEntry == 2 ? data + sizeof(double) : imaginary;
        NamedArray array = NamedArray.FromMemory(key, element, data, Shape, strides, firstImaginary);
        return kept is null ? array : array.WithOwner(kept);
    }

    public void SetIn(SettingValues settings)
    {
        if (Text is not null)
            settings.Set(Name, Text);
        else if (IsComplex)
            RefuseIn(settings);
        else if (type == DataType.Integer && count == 1)
            settings.Set(Name, *(long*)data);
        else
            settings.Set(Name, Reals());
    }

    private void RefuseIn(SettingValues settings)
    {
        // A mistyped key, such as chanel, is refused for its name first.
        settings.Set(Name, "complex numbers");
        throw new BadInputException($"{Name} is complex, but no setting takes complex numbers.");
    }

    private double[] Reals()
    {
        var numbers = new double[count];
        for (int i = 0; i < count; i++)
            numbers[i] = Real(i);
        return numbers;
    }
}
