using System.Numerics;
using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Kernels;

/// <summary>Loops in double precision whose results are the same on every processor.</summary>
internal static class DoubleKernels
{
    /// <summary>target += weight · source.</summary>
    [MethodImpl(Compile.Hot)]
    public static void AddScaled(Span<double> target, double weight, ReadOnlySpan<double> source)
    {
        int j = 0;
        for (; j + Vector<double>.Count <= target.Length; j += Vector<double>.Count)
            (new Vector<double>(target[j..]) + weight * new Vector<double>(source[j..])).CopyTo(target[j..]);
        for (; j < target.Length; j++)
            target[j] += weight * source[j];
    }
}
