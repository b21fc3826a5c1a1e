using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tests.Relaxation;

/// <summary>The curvature bound, forced on, against enumeration at every node and on each vector width.</summary>
[TestFixture(typeof(Lanes512))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes128))]
[Parallelizable(ParallelScope.All)]
internal sealed unsafe class CurvatureBoundTests<T>
    where T : struct, ILanes<T>
{
    [OneTimeSetUp]
    public void RequireHardware()
    {
        if (T.Count > Lanes.Widest)
            Assert.Ignore("This processor lacks the width.");
    }

    [Test]
    public void Tighten_AtEveryNode_KeepsAllPointsUnderTheCutoff() => CheckEveryNode(600, Awkward, 5);

    [Test]
    public void Tighten_WhereOnlyAllowancesLeaveRoom_KeepsAllPointsUnderTheCutoff() =>
        CheckEveryNode(1500, DelicateProblems.Draw, 1);

    [Explicit("Minutes long.")]
    [Category("Long")]
    [Test]
    public void Tighten_AtEveryNodeAtLength_KeepsAllPointsUnderTheCutoff() => CheckEveryNode(20_000, Awkward, 5);

    // Enumeration ends near K = 10, and the kernels' blocks begin to repeat only after that.
    [TestCase(72, 18, 1, 0, false)]
    [TestCase(600, 34, 1, 0, false)]
    [TestCase(34, 9, 3, 4, true)]
    public void Tighten_ManySymbols_ProvesTheOptimumOfPlainTangentsInFewerNodes(
        int antennas, int users, int bits, int snrDb, bool isQam)
    {
        var link = new Link(antennas, users) { ConverterBits = bits, Modulation = isQam ? Modulation.Qam16 : Modulation.Qpsk };
        for (int trial = 0; trial < 2; trial++)
        {
            DetectionProblem problem = link.Draw(snrDb, seed: 3, trial).Problem;
            MlResult plain = MlSolver.SolveMl(problem, new MlOptions { Engine = MlEngine.Scip });
            using var walk = new Walk(problem, plain.Objective + 1e-6, [(plain.Symbols, plain.Objective)]);

            walk.Visit(walk.Root);

            walk.Leaves.Should().ContainEquivalentOf(plain.Symbols, options => options.WithStrictOrdering());
            walk.Nodes.Should().BeLessThan(plain.Statistics.Nodes / 2);
        }
    }

    // The assumption under the bound: with half the spare γ, no kernel parabola rises above its term before the top.
    [TestCase(double.PositiveInfinity)]
    [TestCase(0.1)]
    [TestCase(0.25)]
    [TestCase(1)]
    [TestCase(3.3)]
    public void Parabola_UpToTheTop_StaysBelowItsTerm(double width)
    {
        Quantizer quantizer = double.IsFinite(width) ? Quantizer.FromThresholds([0, width]) : Quantizer.OneBit;
        var scaled = new ScaledProblem(1, 1);
        scaled.Load(DetectionProblem.Quantized(Channel.From(new[,] { { 1.0 } }), quantizer, [1], Noise.FromSigma(1)));
        float* sample = stackalloc float[6 * Lanes.Padding], top = sample + Lanes.Padding, knee = top + Lanes.Padding;
        float* gamma = knee + Lanes.Padding, slope = gamma + Lanes.Padding, curvature = slope + Lanes.Padding;
        new Span<float>(sample, Lanes.Padding).Fill(100);
        var random = new Random(1);
        double worst = 0, usable = (1 + ParabolaKernels<T>.UsableShare) / 2, curved = 0;
        for (int draw = 0; draw < 4000; draw++)
        {
            *sample = 14 * random.NextSingle() - 7 - (draw % 8 == 0 ? MathF.Pow(1000, random.NextSingle()) : 0);
            *top = *sample + MathF.Pow(300, random.NextSingle()) / 10;
            ParabolaKernels<T>.Fit(scaled, sample, top, knee, gamma);
            *sample += draw % 2 * (4 * random.NextSingle() - 2);
            TangentSum at = ParabolaKernels<T>.Tangents(scaled, sample, sample, knee, gamma, slope, curvature);
            curved += *gamma;
            for (double s = *top; s > *sample - 3; s -= 0.02 + Math.Abs(s - *sample) / 4)
            {
                double move = s - *sample, parabola = at.Value + *slope * move + usable * *gamma * move * move / 2;
                double rounding = 4 * Lanes.UnitRoundoff * (Math.Abs(*slope * move) + Math.Abs(at.Value));
                worst = Math.Max(worst, (parabola - rounding - BinCost.Value(s, width)) / (at.Size + 1e-30));
            }
        }
        worst.Should().BeLessThan(0.8 * ScaledProblem.TangentError);
        curved.Should().BeGreaterThan(300);
        GC.KeepAlive(scaled);
    }

    // Rounding lets many a singular matrix be factored as it is.
    [Test]
    public void Margin_OnASingularGramMatrix_KeepsItFromBeingFactored([Values(3, 12, 40)] int count)
    {
        int stride = Lanes.Pad(count), rows = count - 1, factoredAsItIs = 0;
        var scaled = new ScaledProblem(rows, count);
        var memory = new AlignedBlock(2 * stride * (stride + 1) + 5 * scaled.PaddedRows);
        float* gram = memory.Take(stride * stride), factor = memory.Take(stride * stride);
        float* diagonal = memory.Take(stride), inverse = memory.Take(stride);
        float* gammas = memory.Take(rows), scratch = memory.Take(4 * scaled.PaddedRows);
        new Span<float>(gammas, rows).Fill(0.7f);
        int* columns = stackalloc int[stride];
        Enumerable.Range(0, count).ToArray().CopyTo(new Span<int>(columns, count));
        var random = new Random(1);
        for (int draw = 0; draw < 200; draw++)
        {
            for (int k = 0; k < rows * count; k++)
                scaled.Column(k / rows)[k % rows] = 2 * random.NextSingle() - 1;
            MatrixKernels<T>.Gram(scaled, columns, count, gammas, gram, stride, scratch, () => false);

            IsFactored(1 - Minorant.Margin<T>(scaled, count)).Should().BeFalse($"draw {draw}");
            factoredAsItIs += IsFactored(1) ? 1 : 0;
        }
        factoredAsItIs.Should().BeGreaterThan(20);
        GC.KeepAlive(memory);

        bool IsFactored(float kept)
        {
            for (int a = 0; a < count; a++)
                diagonal[a] = kept * gram[a * (stride + 1)];
            return CholeskyKernels<T>.Factor(gram, diagonal, count, stride, factor, inverse);
        }
    }

    private static DetectionProblem Awkward(int seed) =>
        RandomProblems.Draw(seed, 10, (Features)(seed % 3 == 0 ? 0 : seed / 3 % 32), highestSnr: seed % 4 == 0 ? 60 : 0);

    private static void CheckEveryNode(int count, Func<int, DetectionProblem> draw, int leastLiftedEach)
    {
        int lifted = 0;
        for (int seed = 0; seed < count; seed++)
        {
            DetectionProblem problem = draw(seed);
            (int[] X, double F)[] points = Reference.Ranked(problem);
            // A cutoff a hair above some point leaves no slack to hide an error in.
            foreach (int rank in (int[])[0, 2, 12])
            {
                double last = points[Math.Min(rank, points.Length - 1)].F;
                double cutoff = last + 2e-9 * Math.Max(1, last);
                using var walk = new Walk(problem, cutoff, [.. points.Where(point => point.F <= last)]) { Seed = seed };
                walk.Visit(walk.Root);
                lifted += walk.LiftedNodes;
            }
        }
        lifted.Should().BeGreaterThan(leastLiftedEach * count);
    }

    private static bool Contains(SymbolBox box, int[] x) => box.Clamp(x).AsSpan().SequenceEqual(x);

    /// <summary>A search under a fixed cutoff that holds each node against the points known to be under it.</summary>
    private sealed class Walk : IDisposable
    {
        private readonly DetectionProblem problem;
        private readonly (int[] X, double F)[] winners;
        private readonly NewtonRelaxation<T> relaxation;
        private readonly Incumbent incumbent;

        public Walk(DetectionProblem problem, double cutoff, (int[], double)[] winners)
        {
            (this.problem, this.winners) = (problem, winners);
            var options = new MlOptions();
            relaxation = new NewtonRelaxation<T>(problem.Channel.Rows, problem.Channel.Columns);
            relaxation.Load(new SolveContext(problem, options, new SearchControl(options, default)));
            relaxation.ForcesCurvature = true;
            incumbent = new Incumbent(problem, options, gap: 0, ceiling: cutoff);
            Root = relaxation.Start(SymbolBox.Of(problem));
        }

        public Node Root { get; }

        public int Seed { get; init; }

        public long Nodes { get; private set; }

        public int LiftedNodes { get; private set; }

        public List<int[]> Leaves { get; } = [];

        public void Visit(Node node)
        {
            Nodes++;
            SymbolBox before = node.ToBox();
            Verdict verdict = relaxation.Tighten(node, incumbent);
            LiftedNodes += node.Minorant?.TotalShift > 0 ? 1 : 0;
            SymbolBox after = node.ToBox();
            foreach ((int[] x, double value) in winners.Where(point => Contains(before, point.X)))
            {
                bool isLost = verdict == Verdict.Pruned || !Contains(after, x) || PassesATop(node, x);
                if (isLost || node.Bound > value + 1e-9 * Math.Max(1, value))
                    Assert.Fail($"Seed {Seed}, depth {node.Depth}: {verdict} with bound {node.Bound} loses f = {value}.");
            }
            if (node.Minorant is not null && HasDriftedUncounted(node))
                Assert.Fail($"Seed {Seed}, depth {node.Depth}: a sample is further from A·z than {node.Drift} roundings.");
            if (verdict == Verdict.Leaf)
                Leaves.Add(after.Lower);
            if (verdict != Verdict.Open)
                return;
            Branching branching = relaxation.Branch(node, incumbent);
            Node child = relaxation.NodeAt(node.Depth + 1);
            child.CopyFrom(node);
            child.Restrict(branching.First);
            Visit(child);
            node.Restrict(branching.Second);
            Visit(node);
        }

        public void Dispose() => relaxation.Dispose();

        private bool HasDriftedUncounted(Node node)
        {
            var z = new double[problem.Channel.Columns];
            for (int a = 0; a < z.Length; a++)
                z[node.Columns[a]] = node.Z[a];
            for (int i = 0; i < problem.Channel.Rows; i++)
            {
                double reach = problem.Channel.RowSum(i) * problem.Alphabet.Peak + Math.Abs(problem.Observation[i].Edge);
                double drift = Math.Abs(ExactObjective.Argument(problem, i, z) - node.Samples[i]);
                if (drift > node.Drift * Lanes.UnitRoundoff * reach / problem.Noise.Sigma)
                    return true;
            }
            return false;
        }

        private bool PassesATop(Node node, int[] x)
        {
            double[] point = [.. x];
            for (int i = 0; node.Minorant is { } bent && i < problem.Channel.Rows; i++)
            {
                if (ExactObjective.Argument(problem, i, point) > bent.Tops[i])
                    return true;
            }
            return false;
        }
    }
}
