using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Plugin;

/// <summary>
/// Draws the relaxed point towards the side constraints, so that the LP's bound gains from them: each side becomes one more
/// sign that was observed, with far less noise than the real ones.
/// </summary>
internal static unsafe class PenaltyRows
{
    // A row is this many times as long as a typical column, and its side lies this many σ inside its bin.
    private const double Stiffness = 4, Depth = 1.5;

    public static int Count(IReadOnlyList<LinearConstraint> constraints) => 2 * constraints.Count;

    /// <summary>Fills the last rows of <paramref name="scaled"/>, after the problem's own.</summary>
    public static void Write(ScaledProblem scaled, IReadOnlyList<LinearConstraint> constraints, int top)
    {
        int row = scaled.Rows - Count(constraints);
        double squares = 0;
        for (int j = 0; j < scaled.Columns && row < scaled.Rows; j++)
        {
            foreach (float entry in new ReadOnlySpan<float>(scaled.Column(j), row))
                squares += (double)entry * entry;
        }
        double length = Math.Sqrt(squares / scaled.Columns);
        foreach (LinearConstraint constraint in constraints)
        {
            double largest = Math.Max(constraint.Coefficients.Max(Math.Abs), double.Epsilon);
            double[] unit = [.. constraint.Coefficients.Select(coefficient => coefficient / largest)];
            double weight = Stiffness * length / Math.Max(Math.Sqrt(DoubleKernels.Dot(unit, unit)), 1);
            foreach ((int sign, double side) in ((int, double)[])[(1, constraint.Lower), (-1, constraint.Upper)])
            {
                for (int j = 0; j < unit.Length; j++)
                    scaled.Column(j)[row] = (float)(sign * weight * unit[j]);
                // No x comes near a side this far out, so it can stand for a missing one.
                double beyond = Math.Max(8, top + 1.0) * unit.Length;
                scaled.Offset[row++] = (float)(Depth - sign * weight * Math.Clamp(side / largest, -beyond, beyond));
            }
        }
    }
}
