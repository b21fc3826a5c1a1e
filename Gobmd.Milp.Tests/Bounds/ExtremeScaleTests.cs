using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;

namespace Gobmd.Milp.Tests.Bounds;

/// <summary>ep and what improves a point after a limit work in single precision, on problems that span far more.</summary>
public sealed class ExtremeScaleTests
{
    private const int Problems = 1000;

    [Test]
    public void Ep_GivesANumberForEachBit_AndKeepsKnownSymbols()
    {
        List<int> faulty = [];
        for (int seed = 0; seed < Problems; seed++)
        {
            DetectionProblem problem = Draw(seed);
            Detection answer = Detector.Ep.DetectSoft(problem);
            answer.Llr.Should().HaveCount(problem.BitCount);
            if (answer.Llr!.Contains(double.NaN) || !KeepsKnownSymbols(problem, answer.Symbols))
                faulty.Add(seed);
        }
        string.Join(' ', faulty).Should().BeEmpty();
    }

    [Test]
    public void Tree_UnderANodeLimit_StaysTruthful()
    {
        for (int seed = 0; seed < Problems; seed++)
        {
            DetectionProblem problem = Draw(seed);
            double optimum = MlSolver.SolveMl(problem, new MlOptions { Engine = MlEngine.Exhaustive }).Objective;
            MlResult result = MlSolver.SolveMl(problem, new MlOptions { Engine = MlEngine.Tree, NodeLimit = seed % 7 });
            double allowed = 1e-6 * Math.Max(1, optimum);
            KeepsKnownSymbols(problem, result.Symbols).Should().BeTrue($"seed {seed}");
            result.LowerBound.Should().BeInRange(0, optimum + allowed, $"seed {seed}");
            if (result.Status == MlStatus.Optimal)
                result.Objective.Should().BeApproximately(optimum, 2 * allowed, $"seed {seed}");
        }
    }

    private static bool KeepsKnownSymbols(DetectionProblem problem, int[] x) =>
        Enumerable.Range(0, problem.SymbolCount).All(j => !problem.IsFixed(j) || x[j] == problem.FixedSymbols[j]);

    private static Modulation Skewed(double size) => Modulation.FromPoints([.. Links.Skewed.Points.Select(each => each * size)]);

    // The bins are drawn at random, so most are ones that no x explains.
    private static DetectionProblem Draw(int seed)
    {
        var random = new Random(seed);
        double sigma = Pick(1e-280, 1, 1, 1e280), gain = sigma * Pick(0, 1e-25, 1e-3, 1, 300, 1e6, 1e13);
        double reach = Math.Max(sigma * Pick(1e-60, 1e-6, 1, 1e4, 1e14), 1e-300), shift = sigma * Pick(0, 0, 1, 1e7, 1e14);
        int rows = Pick(1, 3, 20), users = Pick(1, 2);
        Modulation modulation = Pick(
            Modulation.Qpsk, Modulation.Qam16, Modulation.Qam256, Modulation.Psk8, Modulation.Bpsk, Skewed(1e-6), Skewed(1e5));
        users = modulation == Modulation.Qam256 ? 1 : users;
        gain /= modulation.IsGrid ? 1 : Math.Max(1, modulation.Alphabet.Peak);
        var h = new double[rows, 2 * users];
        bool hasRankOne = random.Next(3) == 0;
        for (int i = 0; i < rows; i++)
        {
            for (int j = 0; j < 2 * users; j++)
                h[i, j] = hasRankOne && j > 0 ? h[i, 0] : gain * Signed();
        }
        Quantizer quantizer = Pick(Quantizer.OneBit, Quantizer.FromThresholds([-reach, 0, reach]));
        int[] bins = [.. Enumerable.Range(0, rows).Select(_ => random.Next(quantizer.Thresholds.Length + 1))];
        DetectionProblem problem = DetectionProblem.Quantized(Channel.From(h), quantizer, bins, Noise.FromSigma(sigma))
            .WithModulation(modulation).WithDither([.. bins.Select(_ => shift * Signed())]);
        double priorSize = Pick(0, 1, 1e3, 1e14);
        var known = new int[problem.SymbolCount];
        Array.Fill(known, problem.Alphabet.Unknown);
        known[0] = Pick(known[0], 1);
        return problem.WithFixedSymbols(known)
            .WithPrior([.. Enumerable.Range(0, priorSize > 0 ? problem.BitCount : 0).Select(_ => priorSize * Signed())]);

        T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

        double Signed() => 2 * random.NextDouble() - 1;
    }
}
