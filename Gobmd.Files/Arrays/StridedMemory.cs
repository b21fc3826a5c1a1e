using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Files.Arrays;

/// <summary>The layout of an array in someone else's memory, read as runs of evenly spaced numbers.</summary>
internal sealed class StridedMemory
{
    private static readonly string[] TypeNames =
        ["float64", "float32", "float16", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"];

    private readonly ElementType type;

    // The fastest first. Axes that continue each other are merged, so that a contiguous array is one run.
    private readonly (long Size, long Stride)[] axes;
    private readonly int last;

    public StridedMemory(ElementType type, int[] shape, ReadOnlySpan<long> strides, bool isColumnMajor)
    {
        this.type = type;
        TypeName = TypeNames[(int)type];
        axes = new (long, long)[Math.Max(1, shape.Length)];
        axes[0].Size = 1;
        for (int k = 0; k < shape.Length; k++)
        {
            int axis = isColumnMajor ? k : shape.Length - 1 - k;
            if (shape[axis] <= 1)
                continue;
            if (axes[last].Size == 1)
                axes[last] = (shape[axis], strides[axis]);
            else if (axes[last].Size * axes[last].Stride == strides[axis])
                axes[last].Size *= shape[axis];
            else
                axes[++last] = (shape[axis], strides[axis]);
        }
    }

    public string TypeName { get; }

    public NumberSource From(nint origin) => (start, destination) =>
    {
        for (int count; !destination.IsEmpty; start += count, destination = destination[count..])
        {
            (long rest, long index) = Math.DivRem(start, axes[0].Size);
            count = (int)Math.Min(axes[0].Size - index, destination.Length);
            long offset = index * axes[0].Stride;
            for (int k = 1; k <= last; k++)
            {
                (rest, index) = Math.DivRem(rest, axes[k].Size);
                offset += index * axes[k].Stride;
            }
            CopyRun(origin + (nint)offset, (nint)axes[0].Stride, destination[..count]);
        }
    };

    private static unsafe void Copy<T>(nint first, nint stride, Span<double> run) where T : unmanaged, INumberBase<T>
    {
        for (int i = 0; i < run.Length; i++, first += stride)
            run[i] = double.CreateTruncating(Unsafe.ReadUnaligned<T>((void*)first));
    }

    private unsafe void CopyRun(nint first, nint stride, Span<double> run)
    {
        switch (type)
        {
            case ElementType.Float64 when stride == sizeof(double): new Span<double>((void*)first, run.Length).CopyTo(run); break;
            case ElementType.Float64: Copy<double>(first, stride, run); break;
            case ElementType.Float32: Copy<float>(first, stride, run); break;
            case ElementType.Float16: Copy<Half>(first, stride, run); break;
            case ElementType.Int8: Copy<sbyte>(first, stride, run); break;
            case ElementType.Int16: Copy<short>(first, stride, run); break;
            case ElementType.Int32: Copy<int>(first, stride, run); break;
            case ElementType.Int64: Copy<long>(first, stride, run); break;
            case ElementType.UInt8: Copy<byte>(first, stride, run); break;
            case ElementType.UInt16: Copy<ushort>(first, stride, run); break;
            case ElementType.UInt32: Copy<uint>(first, stride, run); break;
            default: Copy<ulong>(first, stride, run); break;
        }
    }
}
