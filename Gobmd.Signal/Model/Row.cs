using System.Runtime.CompilerServices;

namespace Gobmd.Signal;

/// <summary>What one real sample says: h·x, with Gaussian noise added, lay in a bin.</summary>
/// <param name="Edge">The value of h·x at the edge of the bin that is nearer to zero, which costs the fewest digits.</param>
/// <param name="Orientation">+1 if the bin lies above that edge, and −1 if below.</param>
/// <param name="Width">The bin's width in units of <paramref name="Sigma"/>; infinite for a half-line.</param>
/// <param name="Sigma">This row's own noise level.</param>
internal readonly record struct Row(double Edge, int Orientation, double Width, double Sigma)
{
    /// <summary>How far inside the bin a noise-free sample lies, in units of σ: the s of the row's cost.</summary>
    [MethodImpl(Compile.Inline)]
    public double Depth(double sample) => Orientation * (sample - Edge) / Sigma;

    /// <summary>The largest |s| of samples up to this size: the scale of the row's rounding errors.</summary>
    [MethodImpl(Compile.Inline)]
    public double Reach(double largestSample) => (largestSample + Math.Abs(Edge)) / Sigma;
}
