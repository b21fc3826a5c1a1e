using System.Runtime.CompilerServices;
using Gobmd.Milp.Hulls;

namespace Gobmd.Milp.PointTree;

/// <summary>The tangents at z add up to a linear function below f. With the prior, its minimum is a bound.</summary>
internal static class PointBound
{
    /// <summary>Raises the node's bound and returns the new one. Points that alone lift it to the cutoff are dropped.</summary>
    /// <param name="node">Gives z and the sets.</param>
    /// <param name="table">Gives the points and their priors.</param>
    /// <param name="atZ">The linear function's value at z, less all that rounding may have added anywhere on the node.</param>
    /// <param name="gradient">Its slopes.</param>
    /// <param name="cutoff">The f from which a vector cannot win.</param>
    [MethodImpl(Compile.Hot)]
    public static double Raise(HullNode node, PointTable table, double atZ, ReadOnlySpan<double> gradient, double cutoff)
    {
        int users = node.Users;
        Span<double> least = stackalloc double[users];
        double bound = atZ - DoubleKernels.Dot(gradient, node.Z);
        for (int user = 0; user < users; user++)
            bound += least[user] = table.Least(user, node.Points(user), gradient[user], gradient[users + user]);
        if (!double.IsFinite(bound))
            return 0;
        node.Bound = Math.Max(node.Bound, bound);
        for (int user = 0; user < users && bound < cutoff; user++)
        {
            if (node.IsFree(user))
                Narrow(node, table, user, gradient, least[user], cutoff - bound);
        }
        return bound;
    }

    [MethodImpl(Compile.Inline)]
    private static void Narrow(
        HullNode node, PointTable table, int user, ReadOnlySpan<double> gradient, double least, double room)
    {
        ReadOnlySpan<double> real = table.Real, imaginary = table.Imaginary, prior = table.Prior(user);
        double slopeReal = gradient[user], slopeImaginary = gradient[node.Users + user];
        Span<byte> points = node.Points(user);
        int kept = 0;
        for (int k = 0; k < points.Length; k++)
        {
            byte index = points[k];
            (points[k], points[kept]) = (points[kept], index);
            kept += slopeReal * real[index] + slopeImaginary * imaginary[index] + prior[index] - least >= room ? 0 : 1;
        }
        if (kept < points.Length)
            node.Keep(user, 0, kept);
    }
}
