using System.Runtime.CompilerServices;

namespace Gobmd.Signal.Arithmetic;

/// <summary>How the hot paths are compiled.</summary>
internal static class Compile
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// Optimised from the first call, since a whole batch can be over before tiered compilation would get to it. Never
    /// inlined, since a caller that runs out of inlining budget halfway makes a call of every vector operation.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining;
}
