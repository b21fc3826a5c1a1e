using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>How the hot paths are compiled.</summary>
internal static class Compile
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Optimised from the first call: a whole batch can be over before tiered compilation would get to it.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;
}
