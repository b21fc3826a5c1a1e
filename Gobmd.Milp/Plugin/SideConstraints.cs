using Gobmd.Milp.Scip;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// Gives SCIP rows that every vector which meets the side constraints is sure to meet: exactly, in small whole numbers, or
/// else with room to spare. They may let other vectors through, and the incumbent has the last word on those.
/// </summary>
internal static class SideConstraints
{
    private const int LargestWholeCoefficient = 64;

    // In units of the largest coefficient. The room is a hundred times SCIP's tolerance.
    private const double Room = 1e-4, SmallestCoefficient = 1e-5, NearlyWhole = 1e-3;

    /// <summary>Adds the constraint on x = 2y − top. False if no vector can meet it.</summary>
    public static bool TryAdd(ScipModel model, LinearConstraint constraint, int top)
    {
        double largest = Math.Max(constraint.Coefficients.Max(Math.Abs), double.Epsilon);
        double[] exact = [.. constraint.Coefficients.Select(coefficient => coefficient / largest)];
        int multiple = Enumerable.Range(1, LargestWholeCoefficient)
            .FirstOrDefault(m => top * exact.Sum(a => Math.Abs(m * a - Math.Round(m * a))) < NearlyWhole);
        bool isWhole = multiple > 0;
        multiple = Math.Max(multiple, 1);

        List<int> indices = [];
        List<double> values = [];
        double shift = 0, error = 0, span = 1;
        for (int j = 0; j < exact.Length; j++)
        {
            double wanted = multiple * exact[j];
            double given = isWhole ? Math.Round(wanted) : Math.Abs(wanted) < SmallestCoefficient ? 0 : wanted;
            // Twice the documented slack also covers the rounding on both sides.
            error += top * (Math.Abs(wanted - given) + 2 * LinearConstraint.Slack * Math.Abs(wanted));
            shift += top * given;
            span += top * Math.Abs(given);
            if (given != 0)
            {
                indices.Add(j);
                values.Add(given);
            }
        }
        double lower = Math.Max((constraint.Lower / largest * multiple + shift - error) / 2, -span);
        double upper = Math.Min((constraint.Upper / largest * multiple + shift + error) / 2, span);
        (lower, upper) = isWhole ? (Math.Ceiling(lower), Math.Floor(upper)) : (lower - Room, upper + Room);
        if (lower > upper)
            return false;
        model.AddLinear([.. indices], [.. values], lower, upper);
        return true;
    }
}
