using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Arithmetic;

/// <summary>Functions that keep their relative accuracy near zero, which those of the same name in .NET do not.</summary>
internal static class Elementary
{
    [MethodImpl(Compile.Inline)]
    public static double LogOnePlus(double x)
    {
        double rounded = 1 + x;
        return rounded == 1 ? x : Math.Log(rounded) * (x / (rounded - 1));
    }
}
