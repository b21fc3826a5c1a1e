using System.Runtime.Intrinsics.X86;

namespace Gobmd.Signal.Kernels;

internal static class Lanes
{
    /// <summary>Arrays are padded to a multiple of the widest vector, so no kernel has a tail loop.</summary>
    public const int Padding = 16;

    /// <summary>Long sums are taken in runs of this many rows, which keeps their worst-case rounding error small.</summary>
    public const int RowsPerRun = 512;

    public const float UnitRoundoff = 1f / (1 << 24);

    public const int SqrtHalfBits = 0x3F3504F3;

    /// <summary>The widest vector that this processor has, in floats.</summary>
    public static int Widest => Avx512F.IsSupported ? 16 : Avx2.IsSupported ? 8 : 4;

    public static int Pad(int count) => (count + Padding - 1) & -Padding;
}
