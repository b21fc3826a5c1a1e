using Gobmd.Milp.Search;
using Gobmd.Signal;

namespace Gobmd.Milp.Tangents;

/// <summary>A last check on a bound that rests on floating-point LPs alone.</summary>
internal static class LpProof
{
    /// <summary>The bound, or 0 if the best point or one of its neighbours shows that it is wrong.</summary>
    public static double Checked(DetectionProblem problem, Incumbent incumbent, double bound)
    {
        double claimed = Math.Min(bound, incumbent.TieFloor);
        int[] x = [.. incumbent.Symbols];
        for (int j = 0; j < x.Length; j++)
        {
            x[j] = -x[j];
            if (problem.Objective(x) < claimed)
            {
                incumbent.Offer(x);
                return 0;
            }
            x[j] = -x[j];
        }
        return claimed;
    }
}
