using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>HOTML (Shao and Ma, 2021): minimises f(x) − λ‖x‖² over the box while λ rises and drives x to a corner.</summary>
internal sealed class Homotopy
{
    private const double FirstPenalty = 0.001, PenaltyRate = 0.2, PenaltyTolerance = 1e-5;
    private const double FirstCurvature = 0.1, CurvatureGrowth = 1.2, LargestCurvature = 1e15, StepTolerance = 1e-4;
    private const int MaxRounds = 600, MaxSteps = 300;

    private readonly FastObjective objective;
    private readonly double[] ahead, gradient;
    private double[] x, previous;
    private double curvature = FirstCurvature;

    private Homotopy(FastObjective objective, double[] start)
    {
        this.objective = objective;
        x = start;
        previous = [.. start];
        ahead = new double[start.Length];
        gradient = new double[start.Length];
    }

    public static int[] Detect(DetectionProblem problem, double sigmaOffset)
    {
        Channel channel = problem.Channel;
        double entrySize = Iterating.SignalSize(channel) * Math.Sqrt(2.0 / channel.Columns);
        FastObjective objective = Iterating.Load(problem, problem.LeastSigma + sigmaOffset * entrySize);
        var search = new Homotopy(objective, Iterating.Start(problem));
        double penalty = FirstPenalty;
        for (int round = 1; round <= MaxRounds; round++)
        {
            search.Descend(penalty);
            double rise = PenaltyRate * (channel.Columns - DoubleKernels.Dot(search.x, search.x)) / Math.Sqrt(round);
            if (rise < PenaltyTolerance)
                break;
            penalty += rise;
        }
        return problem.Alphabet.Slice(search.x);
    }

    // Accelerated projected gradient with backtracking; each step linearises the penalty at the last iterate.
    [MethodImpl(Compile.Hot)]
    private void Descend(double penalty)
    {
        x.CopyTo(ahead, 0);
        // A round starts just under the last one's curvature, which saves most of the backtracking.
        curvature = Math.Max(FirstCurvature, curvature / CurvatureGrowth);
        double momentum = 1;
        for (int step = 0; step < MaxSteps; step++)
        {
            double value = objective.Evaluate(ahead, gradient);
            (x, previous) = (previous, x);
            for (; curvature < LargestCurvature; curvature *= CurvatureGrowth)
            {
                for (int j = 0; j < x.Length; j++)
                    x[j] = Math.Clamp(ahead[j] - (gradient[j] - 2 * penalty * previous[j]) / curvature, -1, 1);
                if (Iterating.IsMajorised(objective.Evaluate(x), x, value, ahead, gradient, curvature))
                    break;
            }
            if (Iterating.Distance(x, previous) <= StepTolerance)
                return;
            double nextMomentum = (1 + Math.Sqrt(1 + 4 * momentum * momentum)) / 2;
            for (int j = 0; j < x.Length; j++)
                ahead[j] = x[j] + (momentum - 1) / nextMomentum * (x[j] - previous[j]);
            momentum = nextMomentum;
        }
    }
}
