using Gobmd.Milp.Tests.Posterior;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Detectors;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Propagation;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Detectors;

public sealed class PropagationTests
{
    private static readonly Link[] Small =
    [
        new(24, 3), new(24, 2) { Modulation = Modulation.Qam16, Dither = 1 }, new(16, 3) { ConverterBits = 2, PriorSigma = 2 },
        new(16, 2) { Modulation = Modulation.Qam16, ConverterBits = 8 }, new(24, 4) { KnownUsers = 2, Thresholds = [-1, 0.2] },
    ];

    [Test]
    public void Llrs_ApproachTheSumOverAllVectors([Range(0, 4)] int link)
    {
        double error = 0, size = 0;
        for (int trial = 0; trial < 20; trial++)
        {
            DetectionProblem problem = Small[link].Draw(-3, 2, trial).Problem;
            foreach ((double found, double exact) in Detector.Ep.DetectSoft(problem).Llr!.Zip(ReferencePosterior.Llr(problem)))
            {
                double.IsFinite(found).Should().Be(double.IsFinite(exact));
                error += found == exact ? 0 : Math.Abs(found - exact);
                size += double.IsFinite(exact) ? Math.Abs(exact) : 0;
            }
        }
        (error / size).Should().BeLessThan(0.1);
    }

    [Test]
    public void Detect_OnCorrelatedAndSparseChannels_StaysNearTheOptimum([Values] bool isSparse)
    {
        var link = new Link(32, 6)
        {
            Modulation = Modulation.Qam16,
            ConverterBits = 3,
            Channels = isSparse ? ChannelModel.Sparse(1) : ChannelModel.Correlated(0.9, 0.5),
        };
        Transmission[] trials = [.. Enumerable.Range(0, 200).Select(trial => link.Draw(12, 1, trial))];
        int optimum = Errors(new ExactDetector());
        optimum.Should().BeGreaterThan(40);
        Errors(Detector.Ep).Should().BeLessThan(optimum * 3 / 2);

        int Errors(IDetector detector) =>
            trials.Sum(trial => detector.Detect(trial.Problem).Symbols.Where((symbol, j) => symbol != trial.Sent[j]).Count());
    }

    [Test]
    public void DetectSoft_OnAwkwardProblems_GivesSymbolsThatItsLlrsSupport([Range(0, 31)] int features)
    {
        for (int seed = 0; seed < 30; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(100 * features + seed, 60, (Features)features, highestSnr: 200);
            Detection answer = Detector.Ep.DetectSoft(problem);
            answer.Symbols.Should().Equal(Detector.Ep.Detect(problem).Symbols);
            foreach ((int bit, double llr) in answer.Llr!.Index())
            {
                (int j, int position) = Math.DivRem(bit, problem.Modulation.BitsPerDimension);
                bool isKnown = problem.FixedSymbols.ElementAtOrDefault(j) != 0;
                double.IsFinite(llr).Should().Be(!isKnown, $"seed {seed} has the LLR {llr}");
                // The other side of a bit has at most four amplitudes, each less likely than the likeliest.
                (Reference.Bit(problem, answer.Symbols[j], position) ? -llr : llr).Should().BeGreaterThan(-Math.Log(4.01));
            }
        }
    }

    [Test]
    public void Detect_AfterAnotherProblemOfItsSize_DoesNotDependOnIt()
    {
        DetectionProblem problem = new Link(9, 5) { ConverterBits = 2 }.Draw(5, 1, 0).Problem;
        double[] first = Detector.Ep.DetectSoft(problem).Llr!;
        Detector.Ep.Detect(new Link(9, 5) { ConverterBits = 8, Channels = ChannelModel.Sparse(1) }.Draw(200, 1, 0).Problem);
        Detector.Ep.DetectSoft(problem).Llr.Should().Equal(first);
    }

    [Test]
    public void DenseCovariance_AtEachWidth_IsTheInverse([Values(1, 7, 70)] int rows, [Values(1, 5, 18, 67)] int columns)
    {
        Matrix<double> h = Matrix<double>.Build.Random(rows, columns, seed: 1);
        var problem = DetectionProblem.OneBit(Channel.From(h), [.. Enumerable.Repeat(1.0, rows)], Noise.FromSigma(2));
        HoldAgainstTheInverse(new DenseCovariance<Lanes128>(rows, columns), problem);
        HoldAgainstTheInverse(new DenseCovariance<Lanes256>(rows, columns), problem);
        HoldAgainstTheInverse(new DenseCovariance<Lanes512>(rows, columns), problem);
    }

    internal static void HoldAgainstTheInverse(ICovariance covariance, DetectionProblem problem)
    {
        Matrix<double> a = problem.Channel.ToMatrix().MapIndexed((i, _, entry) => entry / problem.Observation[i].Sigma);
        int groups = covariance.Groups;
        float[] weights = [.. Enumerable.Range(0, groups).Select(g => 0.2f + g % 3 * 0.3f)], ofSamples = new float[groups];
        float[] precisions = [.. Enumerable.Range(0, a.ColumnCount).Select(j => 1f + j % 4)];
        var ofSymbols = new float[a.ColumnCount];
        Matrix<double> exact = (a.TransposeThisAndMultiply(a.MapIndexed((i, _, entry) => entry * weights[i % groups]))
            + Matrix<double>.Build.DenseDiagonal(a.ColumnCount, a.ColumnCount, j => precisions[j])).Inverse();
        Vector<double> vector = Vector<double>.Build.Random(a.ColumnCount, seed: 2);
        double[] product = [.. vector];

        covariance.Load(problem);
        covariance.Factor(weights, precisions, ofSymbols, ofSamples);
        covariance.Multiply(product);

        product.Should().Equal(exact * vector, (found, wanted) => Math.Abs(found - wanted) < 1e-4);
        ofSymbols.Should().Equal(exact.Diagonal(), IsNear);
        ofSamples.Should().Equal(
            (a * exact).TransposeAndMultiply(a).Diagonal().Index().GroupBy(row => row.Index % groups, row => row.Item)
                .Select(group => group.Average()),
            IsNear);

        static bool IsNear(float found, double wanted) => Math.Abs(found / wanted - 1) < 1e-3;
    }
}
