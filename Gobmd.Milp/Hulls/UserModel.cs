using System.Runtime.CompilerServices;

namespace Gobmd.Milp.Hulls;

/// <summary>
/// The quadratic model as one user sees it from the place (x, y), with all others held. Its minimum over the hull of the user's
/// points is found by taking in the point that lies most downhill, and solving on the triangles that it makes. The prior
/// counts as its mean over the blend, so it need not be convex, and no hull is ever computed.
/// </summary>
internal readonly ref struct UserModel(
    PointTable table, int user, Metric metric, double x, double y, double slopeX, double slopeY)
{
    private const int MostNewPoints = 2;

    private readonly ReadOnlySpan<double> real = table.Real, imaginary = table.Imaginary, prior = table.Prior(user);

    /// <summary>A blend of these points at or near the minimum, from one that is a guess of it.</summary>
    [MethodImpl(Compile.Inline)]
    public Blend Minimise(Blend blend, ReadOnlySpan<byte> indices)
    {
        if (blend.Count > 1)
            blend = blend.Count == 2 ? OnSegment(blend.First, blend.Second) : OnTriangle(blend.First, blend.Second, blend.Third);
        for (int added = 0; added < MostNewPoints && MayGain(blend, indices.Length); added++)
        {
            (double pullX, double pullY) = metric.Times(blend.Mean(real) - x, blend.Mean(imaginary) - y);
            int next = table.Cheapest(user, indices, slopeX + pullX, slopeY + pullY);
            if (blend.Has(next))
                break;
            blend = blend.Count == 1 ? OnSegment(blend.First, next)
                : blend.Count == 2 ? OnTriangle(blend.First, blend.Second, next)
                : OnTrianglesWith(blend, next);
        }
        return blend;
    }

    // Inside a triangle the slope is zero, so only a prior can favour another point.
    [MethodImpl(Compile.Inline)]
    private bool MayGain(Blend blend, int choices) => blend.Count < choices && (blend.Count < 3 || table.HasPrior);

    private Blend OnTrianglesWith(Blend blend, int next) => Lowest(
        OnTriangle(blend.First, blend.Second, next), OnTriangle(blend.First, blend.Third, next),
        OnTriangle(blend.Second, blend.Third, next));

    [MethodImpl(Compile.Inline)]
    private Blend OnSegment(int from, int to)
    {
        double alongX = real[to] - real[from], alongY = imaginary[to] - imaginary[from];
        return Blend.Of(from, to, -SlopeAlong(from, to) / Math.Abs(2 * metric.Rise(alongX, alongY)));
    }

    [MethodImpl(Compile.Hot)]
    private Blend OnTriangle(int a, int b, int c)
    {
        double toBX = real[b] - real[a], toBY = imaginary[b] - imaginary[a];
        double toCX = real[c] - real[a], toCY = imaginary[c] - imaginary[a];
        (double pullX, double pullY) = metric.Times(toBX, toBY);
        double bb = pullX * toBX + pullY * toBY, bc = pullX * toCX + pullY * toCY, cc = 2 * metric.Rise(toCX, toCY);
        double slopeB = SlopeAlong(a, b), slopeC = SlopeAlong(a, c), determinant = bb * cc - bc * bc;
        double weightB = (bc * slopeC - cc * slopeB) / determinant, weightC = (bc * slopeB - bb * slopeC) / determinant;
        bool isInside = weightB > 0 && weightC > 0 && weightB + weightC < 1;
        return isInside && determinant > 1e-10 * bb * cc
            ? new((byte)a, (byte)b, (byte)c, weightB, weightC)
            : Lowest(OnSegment(a, b), OnSegment(a, c), OnSegment(b, c));
    }

    // At one point, towards another.
    [MethodImpl(Compile.Inline)]
    private double SlopeAlong(int from, int to)
    {
        (double pullX, double pullY) = metric.Times(real[from] - x, imaginary[from] - y);
        return (slopeX + pullX) * (real[to] - real[from]) + (slopeY + pullY) * (imaginary[to] - imaginary[from])
            + (prior[to] - prior[from]);
    }

    [MethodImpl(Compile.Hot)]
    private Blend Lowest(Blend a, Blend b, Blend c)
    {
        double atA = At(a), atB = At(b), atC = At(c);
        return atA <= atB && atA <= atC ? a : atB <= atC ? b : c;
    }

    [MethodImpl(Compile.Inline)]
    private double At(Blend blend)
    {
        double moveX = blend.Mean(real) - x, moveY = blend.Mean(imaginary) - y;
        return slopeX * moveX + slopeY * moveY + metric.Rise(moveX, moveY) + blend.Mean(prior);
    }
}
