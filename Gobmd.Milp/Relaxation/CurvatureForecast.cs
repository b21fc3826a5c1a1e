using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Gobmd.Signal.Kernels;

namespace Gobmd.Milp.Relaxation;

/// <summary>
/// Whether the curvature bound will save more under a node than it costs, which is about eight plain nodes each time.
/// </summary>
/// <remarks>The form follows from the bound; the thresholds are measured. A wrong forecast costs only time.</remarks>
internal static unsafe class CurvatureForecast
{
    // Bounded bins keep a fixed share of their curvature, which is too small if they are wide.
    private const float LeastKeptShare = 0.6f;

    private const float LiftPerSwing = 1.35f;

    /// <summary><paramref name="leastGap"/> is in units of the free symbols' mean curvature.</summary>
    [MethodImpl(Compile.Hot)]
    public static bool Pays<T>(
        ScaledProblem problem, Node node, QuadraticModel model, float* curvatures, double gap, float leastGap)
        where T : struct, ILanes<T>
    {
        T count = 0f, stiffness = 0f, openness = 0f, weight = 0f, squares = 0f, kept = 0f;
        for (int a = 0; a < node.Extent; a += T.Count)
        {
            T isFree = T.IfLess(T.Load(node.Lower + a), T.Load(node.Upper + a), 1f, 0f), off = BranchChoice.OffCentre<T>(node, a);
            count += isFree;
            stiffness = T.MultiplyAdd(isFree, T.Load(model.Diagonal + a), stiffness);
            openness = T.MultiplyAdd(isFree, 1f - off * off, openness);
        }
        Vector128<float> symbols = T.Sums(count, stiffness, openness, openness);
        // A split gains a share of a symbol's curvature, so a smaller gap is closed within a few levels anyway.
        if (!(gap * symbols[0] > leastGap * symbols[1]))
            return false;

        for (nint i = 0; i < problem.PaddedRows; i += T.Count)
        {
            T curvature = T.Load(curvatures + i);
            weight += curvature;
            squares = T.MultiplyAdd(curvature, curvature, squares);
            T width = T.Load(problem.Width + i);
            kept += T.IfLess(width, ScaledProblem.Unbounded, ParabolaKernels<T>.GammaOfBin(width), curvature);
        }
        Vector128<float> rows = T.Sums(weight, squares, kept, kept);
        // The least eigenvalue of a random Gram matrix over its diagonal (Marchenko and Pastur), on the rows that curve.
        float least = Math.Max(0, 1 - MathF.Sqrt(symbols[0] * rows[1]) / rows[0]);
        // The parabolas keep less of the terms' curvature the farther the symbols can move a row.
        float swing = symbols[1] / rows[0];
        return rows[2] > LeastKeptShare * rows[0] && least * least * symbols[2] > LiftPerSwing * swing;
    }
}
