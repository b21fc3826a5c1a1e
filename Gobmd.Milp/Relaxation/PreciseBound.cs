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
        int rows = problem.Channel.Rows, columns = problem.Channel.Columns;
        Span<double> z = stackalloc double[columns], gradient = stackalloc double[columns];
        Span<double> byPosition = stackalloc double[columns];
        for (int a = 0; a < columns; a++)
            z[node.Columns[a]] = node.Z[a];

        double value = 0, sensitivity = 0, sigma = problem.Noise.Sigma;
        for (int i = 0; i < rows; i++)
        {
            (double edge, int orientation) = problem.Anchor(i);
            Term term = BinCost.At(ExactObjective.Argument(problem, i, z), problem.BinWidth(i));
            value += term.Value;
            double reach = (problem.Channel.RowSum(i) * problem.Modulation.MaxAmplitude + Math.Abs(edge)) / sigma;
            sensitivity += Math.Abs(term.Slope) * reach;
            DoubleKernels.AddScaled(gradient, term.Slope * orientation, problem.Channel.Row(i));
        }

        double constant = value - 1e-12 * value - (rows + columns + 16) * 1e-15 * (sensitivity + value);
        for (int a = 0; a < columns; a++)
        {
            byPosition[a] = gradient[node.Columns[a]] / sigma;
            constant -= byPosition[a] * node.Z[a];
        }
        return costs.MinimiseAndNarrow(node, constant, byPosition, cutoff);
    }
}
