using Gobmd.Milp.Tests.Files;
using Gobmd.Signal;
using Gobmd.Signal.Generation;

namespace Gobmd.Milp.Tests.Model;

public class ModelFitTests
{
    private static readonly MlOptions Tree = new() { Engine = MlEngine.Tree };

    private static bool IsMisfit(DetectionProblem problem)
    {
        MlResult result = MlSolver.SolveMl(problem, Tree);
        return ModelFit.IsImplausible(problem, result.Symbols, result.Objective);
    }

    [TestCase(1500)]
    [TestCase(100_000, Category = "Long", Explicit = true)]
    public void WellModelledProblems_AreNeverCalledMisfits(int count)
    {
        var random = new Random(count);
        for (int trial = 0; trial < count; trial++)
        {
            int users = random.Next(1, 4);
            var link = new Link(users * random.GetItems([1, 2, 4, 16, 64], 1)[0], users)
            {
                Modulation = Modulation.FromLevels(2 << random.Next(users == 3 ? 2 : 3)),
                ConverterBits = random.GetItems([1, 1, 1, 2, 3, 5, 8], 1)[0],
                Dither = random.Next(4) == 0 ? 0.5 : 0,
                PriorSigma = random.Next(4) == 0 ? 3 : 0,
            };
            double snrDb = -10 + 70 * random.NextDouble();

            IsMisfit(link.Draw(snrDb, seed: 3, trial).Problem).Should().BeFalse($"trial {trial} at {snrDb} dB is well modelled");
        }
    }

    [TestCase("conjugate", 1, 10)]
    [TestCase("noise", 1, 5)]
    [TestCase("noise", 8, 10)]
    [TestCase("energy", 4, 25)]
    public void WrongModels_AreCalledMisfits(string fault, int bits, double snrDb)
    {
        var link = new Link(64, 3) { Modulation = fault == "energy" ? Modulation.Qam16 : Modulation.Qpsk, ConverterBits = bits };
        for (int trial = 0; trial < 10; trial++)
        {
            DetectionProblem right = link.Draw(snrDb, seed: 4, trial).Problem;
            var H = new System.Numerics.Complex[64, 3];
            for (int k = 0; k < H.Length; k++)
            {
                (double re, double im) = (right.Channel.Row(k / 3)[k % 3], right.Channel.Row(64 + k / 3)[k % 3]);
                H[k / 3, k % 3] = new(re, fault == "conjugate" ? -im : im);
                H[k / 3, k % 3] *= fault == "energy" ? Math.Sqrt(10) : 1;
            }
            Noise noise = Noise.FromSigma(right.Noise.Sigma / (fault == "noise" ? 10 : 1));
            var wrong = DetectionProblem.Quantized(Channel.From(H), right.Quantizer, right.Bins.AsSpan(), noise);

            IsMisfit(wrong.WithModulation(right.Modulation)).Should().BeTrue();
        }
    }

    [Test]
    public void Solve_WarnsOnceWithACount()
    {
        const string Impossible = """{"H":[[1],[1]],"r":[1,-1],"sigma":0.01}""";

        Tool.Outcome run = Sample.Solve($"{Sample.Identity}\n{Impossible}\n{Impossible}");

        run.Status.Should().Be(0);
        run.Error.Trim().Should().Match("gobmd: warning: *2 of 3*first is 2*--unit-energy*noise level*conjugate*")
            .And.NotContain("\n");
    }
}
