using System.Runtime.CompilerServices;

namespace Gobmd.Milp.Hulls;

/// <summary>One user's two-by-two block of a Hessian.</summary>
internal readonly record struct Metric(double Real, double Mixed, double Imaginary)
{
    /// <summary>The block times the vector (x, y).</summary>
    [MethodImpl(Compile.Inline)]
    public (double X, double Y) Times(double x, double y) => (Real * x + Mixed * y, Mixed * x + Imaginary * y);

    /// <summary>What the curvature adds to f over a move by (x, y).</summary>
    [MethodImpl(Compile.Inline)]
    public double Rise(double x, double y) => 0.5 * (Real * x * x + Imaginary * y * y) + Mixed * x * y;
}
