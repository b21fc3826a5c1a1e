using System.Runtime.CompilerServices;
using Gobmd.Signal.Kernels;

namespace Gobmd.Signal.Detectors;

/// <summary>Two-stage nML (Choi, Mo and Heath, 2016): the least f over each user's symbols near the nML estimate.</summary>
internal static class TwoStageNearMl
{
    [MethodImpl(Compile.Hot)]
    public static int[] Detect(DetectionProblem problem, double ratio, int maxCandidates)
    {
        (double[] estimate, FastObjective objective) = NearMl.Estimate(problem);
        int users = problem.Channel.IsComplex ? estimate.Length / 2 : estimate.Length;
        (List<int>[] flips, int count) = Candidates(estimate, users, ratio, maxCandidates);

        int[] nearest = problem.Alphabet.Slice(estimate);
        double[] x = new double[estimate.Length], best = estimate;
        double least = double.PositiveInfinity;
        for (int candidate = 0; candidate < count; candidate++)
        {
            for (int user = 0, rest = candidate; user < users; user++)
            {
                (rest, int choice) = Math.DivRem(rest, flips[user].Count);
                for (int j = user, flip = flips[user][choice]; j < x.Length; j += users, flip >>= 1)
                    x[j] = (flip & 1) == 1 ? -nearest[j] : nearest[j];
            }
            double value = objective.Evaluate(x);
            if (value < least)
                (least, best) = (value, [.. x]);
        }
        return problem.Alphabet.Slice(best);
    }

    // For each user, the kept symbols as masks of the signs that differ from the nearest symbol's.
    private static (List<int>[] Flips, int Count) Candidates(double[] estimate, int users, double ratio, int maxCandidates)
    {
        var flips = new List<int>[users];
        var rivals = new List<(double Ratio, int User, int Flip)>();
        for (int user = 0; user < users; user++)
        {
            flips[user] = [0];
            for (int flip = 1; flip < 1 << (estimate.Length / users); flip++)
                rivals.Add((Distance(user, flip) / Distance(user, 0), user, flip));
        }
        rivals.RemoveAll(rival => rival.Ratio >= ratio);
        rivals.Sort();

        int count = 1;
        foreach ((_, int user, int flip) in rivals)
        {
            long grown = (long)count + count / flips[user].Count;
            if (grown > maxCandidates)
                break;
            count = (int)grown;
            flips[user].Add(flip);
        }
        return (flips, count);

        double Distance(int user, int flip)
        {
            double sum = 0;
            for (int j = user; j < estimate.Length; j += users, flip >>= 1)
            {
                double gap = Math.Abs(estimate[j]) + ((flip & 1) == 1 ? 1 : -1);
                sum += gap * gap;
            }
            return Math.Sqrt(sum);
        }
    }
}
