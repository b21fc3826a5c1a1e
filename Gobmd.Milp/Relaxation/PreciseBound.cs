using System.Runtime.CompilerServices;
using Gobmd.Signal;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The node bound in double precision: slow, but it tells ties and near ties apart, which single precision cannot.
/// </summary>
internal static unsafe class PreciseBound
{
    /// <summary>The bound from the tangents at the node's z. It narrows the node's box as far as that bound allows.</summary>
    [MethodImpl(Compile.Hot)]
    public static double Of(DetectionProblem problem, SymbolCosts costs, Node node, double cutoff)
    {
        int columns = problem.Channel.Columns;
        Span<double> z = stackalloc double[columns], gradient = stackalloc double[columns];
        Span<double> byPosition = stackalloc double[columns];
        for (int a = 0; a < columns; a++)
            z[node.Columns[a]] = node.Z[a];
        double constant = Tangent(problem, z, gradient);
        for (int a = 0; a < columns; a++)
        {
            byPosition[a] = gradient[node.Columns[a]];
            constant -= byPosition[a] * node.Z[a];
        }
        return costs.MinimiseAndNarrow(node, constant, byPosition, cutoff);
    }

    /// <summary>Writes the tangents' gradient at z, and returns their sum there less an allowance for rounding.</summary>
    [MethodImpl(Compile.Hot)]
    public static double Tangent(DetectionProblem problem, ReadOnlySpan<double> z, Span<double> gradient)
    {
        int rows = problem.Channel.Rows, columns = problem.Channel.Columns;
        gradient.Clear();
        // The gradient is summed times this, which keeps it in range however H and σ are scaled.
        double unit = problem.LeastSigma, value = 0, sensitivity = 0;
        for (int i = 0; i < rows; i++)
        {
            Row row = problem.Observation[i];
            Term term = BinCost.At(ExactObjective.Argument(problem, i, z), row.Width);
            value += term.Value;
            sensitivity += Math.Abs(term.Slope) * problem.Reach(i);
            DoubleKernels.AddScaled(gradient, term.Slope * row.Orientation * (unit / row.Sigma), problem.Channel.Row(i));
        }
        for (int j = 0; j < columns; j++)
            gradient[j] /= unit;
        return value - 1e-12 * value - (rows + columns + 16) * 1e-15 * (sensitivity + value);
    }
}
