using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Gobmd.Signal.Kernels;

/// <summary>AVX2.</summary>
internal readonly unsafe struct Lanes256 : ILanes<Lanes256>
{
    private readonly Vector256<float> v;

    [MethodImpl(Compile.Inline)]
    private Lanes256(Vector256<float> value) => v = value;

    public static int Count => 8;

    [MethodImpl(Compile.Inline)]
    public static implicit operator Lanes256(float value) => new(Vector256.Create(value));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.v + b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.v - b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.v * b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.v / b.v);

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(Compile.Inline)]
    public static void Store(float* target, Lanes256 a) => a.v.Store(target);

    [MethodImpl(Compile.Inline)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.v, b.v, c.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.v, b.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.v, b.v));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 IfLess(Lanes256 a, Lanes256 b, Lanes256 then, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.v, b.v), then.v, otherwise.v));

    [MethodImpl(Compile.Inline)]
    public static uint LessMask(Lanes256 a, Lanes256 b) => Vector256.LessThan(a.v, b.v).ExtractMostSignificantBits();

    [MethodImpl(Compile.Inline)]
    public static Lanes256 ScaleByPowerOfTwo(Lanes256 a, Lanes256 biased) =>
        new((a.v.AsInt32() + (biased.v.AsInt32() << 23)).AsSingle());

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Mantissa(Lanes256 a, out Lanes256 exponent)
    {
        Vector256<int> power = (a.v.AsInt32() - Vector256.Create(Lanes.SqrtHalfBits)) >> 23;
        exponent = new(Vector256.ConvertToSingle(power));
        return new((a.v.AsInt32() - (power << 23)).AsSingle());
    }

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Permute(Lanes256 a, Lanes256 indices) => new(Vector256.ShuffleNative(a.v, indices.v.AsInt32()));

    [MethodImpl(Compile.Inline)]
    public static Lanes256 Lookup(float* table, Lanes256 biased)
    {
        Vector256<int> index = biased.v.AsInt32();
        Vector256<float> low = Avx2.PermuteVar8x32(Vector256.Load(table), index);
        return new(Avx.BlendVariable(low, Avx2.PermuteVar8x32(Vector256.Load(table + 8), index), (index << 28).AsSingle()));
    }

    [MethodImpl(Compile.Inline)]
    public static float Sum(Lanes256 a) => Vector256.Sum(a.v);

    [MethodImpl(Compile.Inline)]
    public static Vector128<float> Sums(Lanes256 a, Lanes256 b, Lanes256 c, Lanes256 d)
    {
        Vector256<float> ab = Avx.UnpackLow(a.v, b.v) + Avx.UnpackHigh(a.v, b.v);
        Vector256<float> cd = Avx.UnpackLow(c.v, d.v) + Avx.UnpackHigh(c.v, d.v);
        Vector256<float> halves = Avx.Shuffle(ab, cd, 0b01_00_01_00) + Avx.Shuffle(ab, cd, 0b11_10_11_10);
        return halves.GetLower() + halves.GetUpper();
    }
}
