using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Tests.Relaxation;

/// <summary>
/// With one row, and every x far outside its bin, the bound from squared distances is nearly exact at any z. The tangents at a
/// distant z prove nothing, so it alone decides.
/// </summary>
internal sealed unsafe class SquaresBoundTests
{
    [Test]
    public void BoundAndNarrow_FarFromTheBestPoint_ComesNearItsValueAndStaysBelow()
    {
        var random = new Random(1);
        int near = 0;
        for (int draw = 0; draw < 2000; draw++)
        {
            // Where the entries dwarf the distance, their rounding errors are a good part of it.
            double distance = Math.Pow(10, 2 + 2 * random.NextDouble()), size = distance * Math.Pow(1e7, random.NextDouble());
            double[,] h = { { size * (2 + random.NextDouble()), size * random.NextDouble() / 2 } };
            double edge = h[0, 0] + h[0, 1] + distance;
            // A sign, a bin above every sample of the box, and a bin below them whose other edge is the one nearer to zero.
            (double[] thresholds, int symbol) = (draw % 3) switch
            {
                0 => ((double[])[edge], 1),
                1 => ([edge, edge + size], 1),
                _ => ([0, h[0, 0] - h[0, 1] - distance], -1),
            };
            DetectionProblem problem = DetectionProblem
                .Quantized(Channel.From(h), Quantizer.FromThresholds(thresholds), [1], Noise.FromSigma(1))
                .WithModulation(Modulation.Qam16);
            double least = Reference.Objective(problem, [1, symbol]);
            var box = symbol > 0 ? new SymbolBox([-3, -3], [1, 1]) : new SymbolBox([1, -1], [3, 3]);

            Bound(problem, box, 1.000001 * least).Should().BeLessThan(1.000001 * least, $"draw {draw}");
            near += Bound(problem, box, 0.95 * least) >= 0.95 * least ? 1 : 0;
        }
        near.Should().BeGreaterThan(500);
    }

    private static double Bound(DetectionProblem problem, SymbolBox box, double cutoff)
    {
        var scaled = new ScaledProblem(1, 2);
        scaled.Load(problem);
        var node = new Node(scaled, 0);
        node.Reset(scaled, box);
        MatrixKernels<Lanes128>.Combine(scaled, node.Samples, node.Base, node.Columns, node.Z, 2);
        var tangents = new TangentBound<Lanes128>(scaled);
        tangents.Load(problem);
        tangents.Evaluate(node);
        double bound = tangents.BoundAndNarrow(node, cutoff);
        GC.KeepAlive((tangents, node));
        return bound;
    }
}
