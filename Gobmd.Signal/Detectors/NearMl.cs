using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>nML (Choi, Mo and Heath, 2016): projected gradient descent on f over the ball ‖x‖² ≤ K.</summary>
internal static class NearMl
{
    private const double Tolerance = 1e-3;
    private const int MaxSteps = 1000, MaxHalvings = 60;

    // Above this SNR (20 dB) the first steps are so short that they pass for convergence.
    private const double WarmUpSnr = 100;

    public static int[] Detect(DetectionProblem problem) => problem.Alphabet.Slice(Estimate(problem).X);

    /// <summary>The minimiser scaled to the length √K, and the objective that it minimises.</summary>
    public static (double[] X, FastObjective Objective) Estimate(DetectionProblem problem)
    {
        double[] start = Iterating.Start(problem);
        double gentleSigma = Iterating.SignalSize(problem.Channel) / Math.Sqrt(WarmUpSnr);
        if (problem.LeastSigma < gentleSigma)
            start = Descend(Iterating.Load(problem, gentleSigma), start);
        FastObjective objective = Iterating.Load(problem, problem.LeastSigma);
        return (Descend(objective, start), objective);
    }

    // The step is found by backtracking, since no fixed one suits every SNR.
    [MethodImpl(Compile.Hot)]
    private static double[] Descend(FastObjective objective, double[] x)
    {
        double[] next = new double[x.Length], gradient = new double[x.Length];
        double radius = Math.Sqrt(x.Length), value = objective.Evaluate(x, gradient), step = radius / Dense.Norm(gradient);
        for (int count = 0; count < MaxSteps && double.IsFinite(step); count++, step *= 2)
        {
            for (int halvings = 0; halvings < MaxHalvings; halvings++, step /= 2)
            {
                for (int j = 0; j < x.Length; j++)
                    next[j] = x[j] - step * gradient[j];
                Dense.Scale(next, Math.Min(1, radius / Dense.Norm(next)));
                if (Iterating.IsMajorised(objective.Evaluate(next), next, value, x, gradient, 1 / step))
                    break;
            }
            (x, next) = (next, x);
            double before = value;
            value = objective.Evaluate(x, gradient);
            // Near a flat minimum the kernels' rounding can keep x moving while f no longer falls.
            if (value >= before || Iterating.Distance(x, next) <= Tolerance * Dense.Norm(next))
                break;
        }
        Iterating.StretchToSphere(x);
        return x;
    }
}
