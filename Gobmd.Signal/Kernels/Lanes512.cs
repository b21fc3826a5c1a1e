using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Gobmd.Signal.Kernels;

/// <summary>AVX-512.</summary>
internal readonly unsafe struct Lanes512 : ILanes<Lanes512>
{
    private readonly Vector512<float> v;

    [MethodImpl(Compile.Inline)]
    private Lanes512(Vector512<float> value) => v = value;

    public static int Count => 16;

    [MethodImpl(Compile.Inline)]
    public static implicit operator Lanes512(float value) => new(Vector512.Create(value));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.v + b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.v - b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.v * b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.v / b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(Compile.Inline)]
    public static void Store(float* target, Lanes512 a) => a.v.Store(target);

    [MethodImpl(Compile.Inline)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Abs(Lanes512 a) => new(Vector512.Abs(a.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.v, b.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.v, b.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 IfLess(Lanes512 a, Lanes512 b, Lanes512 then, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(Compile.Inline)]
    public static uint LessMask(Lanes512 a, Lanes512 b) => (uint)Vector512.LessThan(a.v, b.v).ExtractMostSignificantBits();

    [MethodImpl(Compile.Inline)]
    public static Lanes512 ScaleByPowerOfTwo(Lanes512 a, Lanes512 biased) =>
        new((a.v.AsInt32() + (biased.v.AsInt32() << 23)).AsSingle());

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Mantissa(Lanes512 a, out Lanes512 exponent)
    {
        Vector512<int> power = (a.v.AsInt32() - Vector512.Create(Lanes.SqrtHalfBits)) >> 23;
        exponent = new(Vector512.ConvertToSingle(power));
        return new((a.v.AsInt32() - (power << 23)).AsSingle());
    }

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Permute(Lanes512 a, Lanes512 indices) => new(Vector512.ShuffleNative(a.v, indices.v.AsInt32()));

    [MethodImpl(Compile.Inline)]
    public static Lanes512 Lookup(float* table, Lanes512 biased) =>
        new(Avx512F.PermuteVar16x32(Vector512.Load(table), biased.v.AsInt32()));

    [MethodImpl(Compile.Inline)]
    public static float Sum(Lanes512 a) => Vector512.Sum(a.v);

    [MethodImpl(Compile.Inline)]
    public static Vector128<float> Sums(Lanes512 a, Lanes512 b, Lanes512 c, Lanes512 d)
    {
        Vector512<float> ab = Avx512F.UnpackLow(a.v, b.v) + Avx512F.UnpackHigh(a.v, b.v);
        Vector512<float> cd = Avx512F.UnpackLow(c.v, d.v) + Avx512F.UnpackHigh(c.v, d.v);
        Vector512<float> quarters = Avx512F.Shuffle(ab, cd, 0b01_00_01_00) + Avx512F.Shuffle(ab, cd, 0b11_10_11_10);
        Vector256<float> halves = quarters.GetLower() + quarters.GetUpper();
        return halves.GetLower() + halves.GetUpper();
    }
}
