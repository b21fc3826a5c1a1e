using System.Runtime.CompilerServices;

namespace Gobmd.Milp.Hulls;

/// <summary>A free user's two points that are nearest to z, and how much parting them should raise the bound.</summary>
internal readonly record struct NearestPair(int First, int Second, double Gain);

/// <summary>Where to split a node that has a free user. Distances are in the model's metric, and include the prior.</summary>
internal static class HullBranching
{
    // What the distance between the two points counts for, beside their distances from z.
    private const double SpacingShare = 0.075;

    /// <summary>The points of the user with the most to gain, parted by which of its nearest two they are nearer to.</summary>
    [MethodImpl(Compile.Hot)]
    public static Halves MostUndecided(HullNode node, HullModel model, PointTable table)
    {
        int chosen = -1;
        NearestPair pair = default;
        for (int user = 0; user < node.Users; user++)
        {
            if (!node.IsFree(user))
                continue;
            NearestPair own = Nearest(node, user, model, table);
            if (chosen < 0 || own.Gain > pair.Gain)
                (chosen, pair) = (user, own);
        }
        double[] real = table.Real, imaginary = table.Imaginary;
        double middleX = (real[pair.First] + real[pair.Second]) / 2;
        double middleY = (imaginary[pair.First] + imaginary[pair.Second]) / 2;
        (double normalX, double normalY) = Rounded(model.MetricOf(chosen))
            .Times(real[pair.First] - real[pair.Second], imaginary[pair.First] - imaginary[pair.Second]);
        Span<byte> points = node.Points(chosen);
        int count = 0;
        for (int k = 0; k < points.Length; k++)
        {
            byte index = points[k];
            bool isOnFirstSide = normalX * (real[index] - middleX) + normalY * (imaginary[index] - middleY) > 0;
            (points[k], points[count]) = (points[count], index);
            count += index == pair.First || (isOnFirstSide && index != pair.Second) ? 1 : 0;
        }
        return new(chosen, count);
    }

    /// <summary>The lowest index of the first free user, and its others: the order in which ties are broken.</summary>
    public static Halves InOrder(HullNode node)
    {
        int user = node.FirstFree;
        node.Points(user).Sort();
        return new(user, 1);
    }

    [MethodImpl(Compile.Hot)]
    public static NearestPair Nearest(HullNode node, int user, HullModel model, PointTable table)
    {
        ReadOnlySpan<byte> points = node.Points(user);
        ReadOnlySpan<double> real = table.Real, imaginary = table.Imaginary, prior = table.Prior(user);
        Metric metric = Rounded(model.MetricOf(user));
        double x = node.Z[user], y = node.Z[node.Users + user], least = double.PositiveInfinity, next = least, leastPrior = least;
        int first = -1, second = -1;
        foreach (byte index in points)
        {
            double distance = metric.Rise(real[index] - x, imaginary[index] - y) + prior[index];
            leastPrior = double.MinNative(leastPrior, prior[index]);
            if (first < 0 || distance < least)
                (first, least, second, next) = (index, distance, first, least);
            else if (second < 0 || distance < next)
                (second, next) = (index, distance);
        }
        double spacing = metric.Rise(real[first] - real[second], imaginary[first] - imaginary[second]);
        return new(first, second, Math.Sqrt(Math.Abs((least - leastPrior) * (next - leastPrior))) + SpacingShare * spacing);
    }

    // A block may be singular, or zero, and must still tell near from far.
    [MethodImpl(Compile.Inline)]
    private static Metric Rounded(in Metric metric)
    {
        double ridge = 1e-3 * (metric.Real + metric.Imaginary) + 1e-100;
        return metric with { Real = metric.Real + ridge, Imaginary = metric.Imaginary + ridge };
    }
}
