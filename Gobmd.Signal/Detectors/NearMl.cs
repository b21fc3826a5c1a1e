using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>nML (Choi, Mo and Heath, 2016): projected gradient descent on f over the ball ‖x‖² ≤ K.</summary>
internal static class NearMl
{
    private const double Tolerance = 1e-3;
    private const int MaxSteps = 1000, MaxHalvings = 60;

    public static int[] Detect(DetectionProblem problem) => Workspace.Signs(Estimate(problem, Workspace.Load(problem)));

    /// <summary>The minimiser, scaled to the length √K. The step is found by backtracking, since no fixed one suits every SNR.</summary>
    [MethodImpl(Compile.Hot)]
    public static double[] Estimate(DetectionProblem problem, FastObjective objective)
    {
        double[] x = Workspace.MatchedFilter(problem), next = new double[x.Length], gradient = new double[x.Length];
        double radius = Math.Sqrt(x.Length), value = objective.Evaluate(x, gradient), step = radius / Dense.Norm(gradient);
        for (int count = 0; count < MaxSteps && double.IsFinite(step); count++, step *= 2)
        {
            for (int halvings = 0; halvings < MaxHalvings; halvings++, step /= 2)
            {
                for (int j = 0; j < x.Length; j++)
                    next[j] = x[j] - step * gradient[j];
                Dense.Scale(next, Math.Min(1, radius / Dense.Norm(next)));
                if (Workspace.IsMajorised(objective.Evaluate(next), next, value, x, gradient, 1 / step))
                    break;
            }
            (x, next) = (next, x);
            if (Workspace.Distance(x, next) <= Tolerance * Dense.Norm(next))
                break;
            value = objective.Evaluate(x, gradient);
        }
        Workspace.StretchToSphere(x);
        return x;
    }
}
