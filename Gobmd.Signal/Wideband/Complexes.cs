using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Gobmd.Signal.Wideband;

/// <summary>One complex number for each of four neighbouring antennas. Its arithmetic rounds alike on every processor.</summary>
internal readonly record struct Complexes(Vector256<double> Re, Vector256<double> Im)
{
    public const int Count = 4;

    /// <summary>Times j.</summary>
    public Complexes Turned
    {
        [MethodImpl(Compile.Inline)]
        get => new(-Im, Re);
    }

    public Complex this[int lane] => new(Re[lane], Im[lane]);

    [MethodImpl(Compile.Inline)]
    public static Complexes operator +(Complexes a, Complexes b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(Compile.Inline)]
    public static Complexes operator -(Complexes a, Complexes b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(Compile.Inline)]
    public static Complexes operator *(Complexes a, double b) => new(a.Re * b, a.Im * b);

    [MethodImpl(Compile.Inline)]
    public static Complexes operator *(Complexes a, Complex b) =>
        new(a.Re * b.Real - a.Im * b.Imaginary, a.Re * b.Imaginary + a.Im * b.Real);

    /// <summary>The conjugate of this, times another.</summary>
    [MethodImpl(Compile.Inline)]
    public Complexes Against(Complexes other) => new(Re * other.Re + Im * other.Im, Re * other.Im - Im * other.Re);

    public Complexes With(int lane, Complex value) =>
        new(Re.WithElement(lane, value.Real), Im.WithElement(lane, value.Imaginary));
}
