using System.Runtime.CompilerServices;
using Gobmd.Signal;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// The prior on a node's box. It need not be convex: bounds minimise over the amplitudes one by one, and only the steering of z
/// sees the chord across a symbol's range.
/// </summary>
internal sealed unsafe class SymbolCosts(DetectionProblem problem)
{
    private readonly PriorCosts costs = problem.PriorCosts;
    private readonly int columns = problem.Channel.Columns;

    [MethodImpl(Compile.Inline)]
    public double At(int column, float symbol) => costs[column, (int)symbol];

    /// <summary>What the node's retired symbols cost.</summary>
    [MethodImpl(Compile.Hot)]
    public double OfRetired(Node node)
    {
        double sum = 0;
        for (int a = 0, k = 0; a < columns; a++)
        {
            if (k < node.LiveCount && node.LivePositions[k] == a)
                k++;
            else
                sum += At(node.Columns[a], node.Lower[a]);
        }
        return sum;
    }

    /// <summary>The chords' value at the node's z.</summary>
    [MethodImpl(Compile.Hot)]
    public float ChordsAt(Node node)
    {
        double sum = 0;
        for (int a = 0; a < columns; a++)
            sum += At(node.Columns[a], node.Lower[a]) + ChordSlope(node, a) * (node.Z[a] - node.Lower[a]);
        return (float)sum;
    }

    [MethodImpl(Compile.Hot)]
    public void AddChordSlopes(Node node)
    {
        for (int k = 0; k < node.LiveCount; k++)
            node.Gradient[node.LivePositions[k]] += (float)ChordSlope(node, node.LivePositions[k]);
    }

    /// <summary>
    /// The least value over the node's box of constant + Σ (slopes[a]·x_a + cost(x_a)). Amplitudes at the ends of a range that
    /// alone lift it to <paramref name="cutoff"/> are taken out of the box.
    /// </summary>
    [MethodImpl(Compile.Hot)]
    public double MinimiseAndNarrow(Node node, double constant, ReadOnlySpan<double> slopes, double cutoff)
    {
        Span<double> least = stackalloc double[columns];
        double bound = constant, priorPart = 0;
        for (int a = 0; a < columns; a++)
        {
            least[a] = double.PositiveInfinity;
            for (float x = node.Lower[a]; x <= node.Upper[a]; x += 2)
                least[a] = Math.Min(least[a], slopes[a] * x + At(node.Columns[a], x));
            bound += least[a];
            priorPart += Math.Abs(least[a]);
        }
        bound -= 1e-12 * priorPart;
        for (int a = 0; a < columns && bound < cutoff; a++)
        {
            double tooMuch = (cutoff - bound) * (1 + 1e-12) + least[a];
            while (node.Lower[a] < node.Upper[a] && slopes[a] * node.Lower[a] + At(node.Columns[a], node.Lower[a]) > tooMuch)
                node.Lower[a] += 2;
            while (node.Lower[a] < node.Upper[a] && slopes[a] * node.Upper[a] + At(node.Columns[a], node.Upper[a]) > tooMuch)
                node.Upper[a] -= 2;
        }
        return bound;
    }

    [MethodImpl(Compile.Inline)]
    private double ChordSlope(Node node, int a) => node.Lower[a] == node.Upper[a]
        ? 0
        : (At(node.Columns[a], node.Upper[a]) - At(node.Columns[a], node.Lower[a])) / (node.Upper[a] - node.Lower[a]);
}
