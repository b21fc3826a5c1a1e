using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Kernels;

/// <summary>Any processor: SSE, Arm's Neon, or none.</summary>
internal readonly unsafe struct Lanes128 : ILanes<Lanes128>
{
    private readonly Vector128<float> v;

    [MethodImpl(Compile.Inline)]
    private Lanes128(Vector128<float> value) => v = value;

    public static int Count => 4;

    [MethodImpl(Compile.Inline)]
    public static implicit operator Lanes128(float value) => new(Vector128.Create(value));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.v + b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.v - b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.v * b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.v / b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(Compile.Inline)]
    public static void Store(float* target, Lanes128 a) => a.v.Store(target);

    [MethodImpl(Compile.Inline)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.v, b.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.v, b.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 IfLess(Lanes128 a, Lanes128 b, Lanes128 then, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(Compile.Inline)]
    public static uint LessMask(Lanes128 a, Lanes128 b) => Vector128.LessThan(a.v, b.v).ExtractMostSignificantBits();

    [MethodImpl(Compile.Inline)]
    public static Lanes128 ScaleByPowerOfTwo(Lanes128 a, Lanes128 biased) =>
        new((a.v.AsInt32() + (biased.v.AsInt32() << 23)).AsSingle());

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Mantissa(Lanes128 a, out Lanes128 exponent)
    {
        Vector128<int> power = (a.v.AsInt32() - Vector128.Create(Lanes.SqrtHalfBits)) >> 23;
        exponent = new(Vector128.ConvertToSingle(power));
        return new((a.v.AsInt32() - (power << 23)).AsSingle());
    }

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Permute(Lanes128 a, Lanes128 indices) => new(Vector128.ShuffleNative(a.v, indices.v.AsInt32()));

    [MethodImpl(Compile.Inline)]
    public static Lanes128 Lookup(float* table, Lanes128 biased)
    {
        Vector128<int> index = biased.v.AsInt32() & Vector128.Create(15);
        return new(Vector128.Create(table[index[0]], table[index[1]], table[index[2]], table[index[3]]));
    }

    [MethodImpl(Compile.Inline)]
    public static float Sum(Lanes128 a) => Vector128.Sum(a.v);

    [MethodImpl(Compile.Inline)]
    public static Vector128<float> Sums(Lanes128 a, Lanes128 b, Lanes128 c, Lanes128 d) =>
        Vector128.Create(Sum(a), Sum(b), Sum(c), Sum(d));
}
