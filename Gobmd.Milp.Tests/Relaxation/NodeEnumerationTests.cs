using Gobmd.Milp.Relaxation;
using Gobmd.Milp.Search;
using Gobmd.Milp.Tests.Support;
using Gobmd.Milp.Tree;
using Gobmd.Signal;
using Gobmd.Signal.Kernels;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tests.Relaxation;

/// <summary>The enumeration under a paraboloid, forced on, against exhaustive search on each vector width.</summary>
[TestFixture(typeof(Lanes512))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes128))]
[Parallelizable(ParallelScope.All)]
internal sealed unsafe class NodeEnumerationTests<T>
    where T : struct, ILanes<T>
{
    [OneTimeSetUp]
    public void RequireHardware()
    {
        if (T.Count > Lanes.Widest)
            Assert.Ignore("This processor lacks the width.");
    }

    [Test]
    public void Enumerate_CutoffAHairAboveAPoint_OffersIt() => CheckHairs(500, Awkward);

    [Test]
    public void Enumerate_WhereOnlyAllowancesLeaveRoom_OffersThePoint() => CheckHairs(1500, DelicateProblems.Draw);

    [Explicit("Minutes long.")]
    [Category("Long")]
    [Test]
    public void Enumerate_AtLength_MatchesExhaustiveSearch()
    {
        CheckHairs(20_000, Awkward);
        CheckHairs(50_000, DelicateProblems.Draw);
        CheckSearches(10_000);
    }

    [Test]
    public void Search_WithTiesAndAtAnySnr_FindsTheSamePointAsExhaustiveSearch() => CheckSearches(400);

    // The assumption under the paraboloid: with half the spare γ, no kernel parabola rises above its term.
    [Test]
    public void Parabola_UnderABoundedBin_StaysBelowItEverywhere(
        [Values(1e-4, 0.2499, 0.25, 0.3, 0.6, 1.5, 3.3, 3.5, 7, 11.9, 12.1, 15.9, 17, 300, 1e5)] double width)
    {
        width = (float)width;
        var scaled = new ScaledProblem(1, 1);
        scaled.Load(DetectionProblem.Quantized(
            Channel.From(new[,] { { 1.0 } }), Quantizer.FromThresholds([0, width]), [1], Noise.FromSigma(1)));
        float* sample = stackalloc float[5 * Lanes.Padding], top = sample + Lanes.Padding, gamma = top + Lanes.Padding;
        float* slope = gamma + Lanes.Padding, curvature = slope + Lanes.Padding;
        new Span<float>(sample, Lanes.Padding).Fill(100);
        var random = new Random(1);
        double worst = 0, usable = (1 + ParabolaKernels<T>.UsableShare) / 2;
        for (int draw = 0; draw < 900; draw++)
        {
            // Around the middle, around an edge, and far outside.
            double spread = draw % 3 == 0 ? 0.4 : draw % 3 == 1 ? 9 : Math.Pow(1000, random.NextDouble());
            *sample = (float)((draw % 3 == 0 ? width / 2 : width * random.Next(2)) + spread * (2 * random.NextDouble() - 1));
            ParabolaKernels<T>.FitTouching(scaled, sample, top, gamma);
            TangentSum at = ObjectiveKernels<T>.Tangents(scaled, sample, sample, slope, curvature);
            double off = *sample - width / 2, exactSlope = BinCost.At(*sample, width).Slope;
            if (Math.Abs(off) > 0.01 && exactSlope / off > 1e-6)
                ((double)*gamma).Should().BeGreaterThan(0.8 * exactSlope / off, $"the parabola at {*sample} must be tight too");

            // It comes closest where it touches, and at the mirror image of that.
            for (double step = -1; step <= 1; step += 1.0 / 16)
            {
                double near = step * step * step;
                foreach (double move in (double[])[near, near - 2 * off, step * 3 * off, 50 * step])
                {
                    double parabola = at.Value + *slope * move + usable * *gamma * move * move / 2;
                    double rounding = 4 * Lanes.UnitRoundoff * (Math.Abs(*slope * move) + Math.Abs(at.Value));
                    worst = Math.Max(worst, (parabola - rounding - BinCost.Value(*sample + move, width)) / (at.Size + 1e-30));
                }
            }
        }
        worst.Should().BeLessThan(0.8 * ScaledProblem.TangentError);
        GC.KeepAlive(scaled);
    }

    // Three in four have several bits.
    private static DetectionProblem Awkward(int seed) => RandomProblems.Draw(
        seed, 10, (Features)(seed / 4 % 32) | (seed % 4 == 0 ? 0 : Features.MultiBit), highestSnr: seed % 3 == 0 ? 80 : 10);

    private static NewtonRelaxation<T> Forced(SolveContext context, bool withCurvature)
    {
        var relaxation = new NewtonRelaxation<T>(context.Problem.Channel.Rows, context.Problem.Channel.Columns);
        relaxation.Load(context);
        relaxation.ForcesEnumeration = true;
        relaxation.ForcesCurvature = withCurvature;
        return relaxation;
    }

    private static void CheckHairs(int count, Func<int, DetectionProblem> draw)
    {
        int enumerated = 0;
        for (int seed = 0; seed < count; seed++)
        {
            DetectionProblem problem = draw(seed);
            (int[] X, double F)[] points = Reference.Ranked(problem);
            foreach (int rank in (int[])[0, 1, 3, 40])
            {
                (int[] x, double value) = points[Math.Min(rank, points.Length - 1)];
                // Where samples pass 1e8 σ, the reference's own rounding is more than a hair.
                value = Math.Max(value, problem.Objective(x));
                var walk = new Walk(problem, x, value + 2e-9 * Math.Max(1, value), withCurvature: seed % 5 == 0);

                walk.Visit(walk.Root, splitsFirst: seed / 2 % 3);

                walk.Incumbent.Symbols.Should().Equal(x, $"seed {seed}, rank {rank}");
                enumerated += walk.WasFoundByEnumeration ? 1 : 0;
            }
        }
        enumerated.Should().BeGreaterThan(count);
    }

    // As a solve does, with its rescaling.
    private static void CheckSearches(int count)
    {
        int rescaled = 0;
        for (int seed = 0; seed < count; seed++)
        {
            DetectionProblem problem = seed % 2 == 0
                ? Awkward(seed / 2)
                : RandomProblems.Draw(seed, 10, (Features)(seed / 2 % 8) | Features.MultiBit, snrDb: 20 + seed % 80);
            var options = new MlOptions();
            var context = new SolveContext(problem, options, new SearchControl(options, default));
            var best = new Incumbent(problem, options) { RanksOnLog = true };
            for (bool goesOn = true; goesOn;)
            {
                using NewtonRelaxation<T> relaxation = Forced(context, withCurvature: seed % 7 == 0);
                new TreeWorker(context, relaxation, best, null).Search(new Subtree(SymbolBox.Of(problem), 0))
                    .Should().Be(double.PositiveInfinity);
                goesOn = best.IsBelowScale;
                context = goesOn ? context with { Problem = best.Rescale() } : context;
            }

            best.Symbols.Should().Equal(
                MlSolver.SolveMl(problem, new MlOptions { Engine = MlEngine.Exhaustive }).Symbols, $"seed {seed}");
            rescaled += best.IsRescaled ? 1 : 0;
        }
        rescaled.Should().BeGreaterThan(count / 20);
    }

    /// <summary>A search for one point. Side constraints refuse all others, so that the cutoff stays where it is.</summary>
    private sealed class Walk
    {
        private readonly DetectionProblem problem;
        private readonly int[] wanted;
        private readonly NewtonRelaxation<T> relaxation;

        public Walk(DetectionProblem problem, int[] wanted, double cutoff, bool withCurvature)
        {
            this.problem = problem;
            this.wanted = wanted;
            var options = new MlOptions
            {
                Constraints =
                    [.. wanted.Select((x, j) => new LinearConstraint([.. wanted.Select((_, k) => k == j ? 1.0 : 0)], x, x))],
            };
            relaxation = Forced(new SolveContext(problem, options, new SearchControl(options, default)), withCurvature);
            Incumbent = new Incumbent(problem, options, gap: 0, ceiling: cutoff);
            Root = relaxation.Start(SymbolBox.Of(problem));
        }

        public Node Root { get; }

        public Incumbent Incumbent { get; }

        public bool WasFoundByEnumeration { get; private set; }

        /// <summary>The first few nodes get next to no steps, so that they hand their tops down.</summary>
        public void Visit(Node node, int splitsFirst)
        {
            Verdict verdict = relaxation.Tighten(node, Incumbent);
            if (verdict == Verdict.Open)
            {
                verdict = relaxation.Enumerate(node, Incumbent, splitsFirst > 0 ? 0 : long.MaxValue).Verdict;
                WasFoundByEnumeration = Incumbent.Symbols.Length > 0;
            }
            SymbolBox box = node.ToBox();
            if (verdict == Verdict.Leaf)
                Incumbent.Offer(box.Lower);
            if (node.Tops is { } tops && box.Clamp(wanted).SequenceEqual(wanted))
                CheckTops(tops);
            if (verdict != Verdict.Open || WasFoundByEnumeration)
                return;
            Branching branching = relaxation.Branch(node, Incumbent);
            Node child = relaxation.NodeAt(node.Depth + 1);
            child.CopyFrom(node);
            child.Restrict(branching.First);
            Visit(child, splitsFirst - 1);
            node.Restrict(branching.Second);
            if (Incumbent.Symbols.Length == 0)
                Visit(node, splitsFirst - 1);
        }

        private void CheckTops(float[] tops)
        {
            double[] point = [.. wanted];
            for (int i = 0; i < problem.Channel.Rows; i++)
            {
                if (ExactObjective.Argument(problem, i, point) > tops[i])
                    Assert.Fail($"Row {i} passes its top at {string.Join(' ', wanted)}.");
            }
        }
    }
}
