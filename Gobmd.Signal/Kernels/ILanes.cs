using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Kernels;

/// <summary>A vector of floats of one hardware width. Kernels are written once against it, and compiled once per width.</summary>
internal unsafe interface ILanes<TSelf>
    where TSelf : struct, ILanes<TSelf>
{
    static abstract int Count { get; }

    static abstract implicit operator TSelf(float value);

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf operator /(TSelf a, TSelf b);

    static abstract TSelf Load(float* source);

    static abstract void Store(float* target, TSelf a);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Abs(TSelf a);

    static abstract TSelf Sqrt(TSelf a);

    static abstract TSelf Min(TSelf a, TSelf b);

    static abstract TSelf Max(TSelf a, TSelf b);

    /// <summary>a &lt; b ? then : otherwise, lane by lane.</summary>
    static abstract TSelf IfLess(TSelf a, TSelf b, TSelf then, TSelf otherwise);

    /// <summary>Bit k is set where a &lt; b in lane k.</summary>
    static abstract uint LessMask(TSelf a, TSelf b);

    /// <summary>a·2^n, for the n that stands in the low bits of the mantissa of <paramref name="biased"/>.</summary>
    static abstract TSelf ScaleByPowerOfTwo(TSelf a, TSelf biased);

    /// <summary>The m in [√½, √2) for which a positive a is m·2^exponent.</summary>
    static abstract TSelf Mantissa(TSelf a, out TSelf exponent);

    /// <summary>Lane k is that lane of a whose number, as an integer, is lane k of <paramref name="indices"/>.</summary>
    static abstract TSelf Permute(TSelf a, TSelf indices);

    /// <summary>Those of sixteen entries whose numbers stand in the low four bits of <paramref name="biased"/>.</summary>
    static abstract TSelf Lookup(float* table, TSelf biased);

    static abstract float Sum(TSelf a);

    /// <summary>The sums of four vectors, for little more than the price of one.</summary>
    static abstract Vector128<float> Sums(TSelf a, TSelf b, TSelf c, TSelf d);
}
