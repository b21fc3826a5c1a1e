using System.Runtime.CompilerServices;
using Gobmd.Milp.Search;

namespace Gobmd.Milp.Hulls;

/// <summary>Finds a good vector of a node: the points nearest to z, then moves of single users while they help.</summary>
internal static class HullRounding
{
    // A move is tried if it would pay under this share of the model's curvature.
    private const double Optimism = 0.5;

    /// <summary>The node must be the deepest in use, and the one that was last evaluated.</summary>
    [MethodImpl(Compile.Hot)]
    public static int[] Round(HullRelaxation relaxation, HullNode node, SearchControl control)
    {
        HullModel model = relaxation.ModelFor(node);
        PointTable table = relaxation.Table;
        HullNode here = relaxation.Nodes[node.Depth + 1], moved = relaxation.Nodes[node.Depth + 2];
        here.CopyFrom(node);
        var x = new int[node.Users];
        for (int user = 0; user < x.Length; user++)
        {
            x[user] = node.IsFree(user) ? HullBranching.Nearest(node, user, model, table).First : node.Points(user)[0];
            here.PlaceAt(user, x[user]);
        }
        relaxation.Evaluate(here);
        for (int user = 0, sinceGain = 0; sinceGain < x.Length && !control.IsInterrupted(); user = (user + 1) % x.Length)
        {
            sinceGain++;
            int next = BestMove(here, user, x[user], model.MetricOf(user), table);
            if (next == x[user])
                continue;
            moved.CopyFrom(here);
            moved.PlaceAt(user, next);
            relaxation.Evaluate(moved);
            if (moved.Likelihood + (table.Prior(user)[next] - table.Prior(user)[x[user]]) < here.Likelihood * 0.9999 - 1e-9)
            {
                (here, moved) = (moved, here);
                x[user] = next;
                sinceGain = 0;
            }
        }
        return x;
    }

    [MethodImpl(Compile.Hot)]
    private static int BestMove(HullNode node, int user, int current, in Metric metric, PointTable table)
    {
        ReadOnlySpan<double> prior = table.Prior(user);
        double slopeX = node.Gradient[user], slopeY = node.Gradient[node.Users + user], least = double.PositiveInfinity;
        int best = current;
        foreach (byte index in node.Points(user))
        {
            double moveX = table.Real[index] - table.Real[current], moveY = table.Imaginary[index] - table.Imaginary[current];
            double linear = slopeX * moveX + slopeY * moveY + (prior[index] - prior[current]);
            double rise = metric.Rise(moveX, moveY);
            if (linear + Optimism * rise < 0 && linear + rise < least)
                (best, least) = (index, linear + rise);
        }
        return best;
    }
}
