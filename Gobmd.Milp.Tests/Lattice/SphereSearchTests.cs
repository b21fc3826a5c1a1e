using Gobmd.Milp.Lattice;
using Gobmd.Signal.Kernels;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace Gobmd.Milp.Tests.Lattice;

/// <summary>The sphere decoder against a plain one in double precision, on each vector width.</summary>
[TestFixture(typeof(Lanes512))]
[TestFixture(typeof(Lanes256))]
[TestFixture(typeof(Lanes128))]
[Parallelizable(ParallelScope.All)]
internal sealed unsafe class SphereSearchTests<T>
    where T : struct, ILanes<T>
{
    [OneTimeSetUp]
    public void RequireHardware()
    {
        if (T.Count > Lanes.Widest)
            Assert.Ignore("This processor lacks the width.");
    }

    [Test]
    public void Enumerate_RoomAHairAboveAPoint_ListsEveryPointUnderItOnce()
    {
        int searched = 0;
        for (int seed = 0; seed < 1500; seed++)
        {
            var random = new Random(seed);
            int count = random.Next(1, 6), levels = 2 << random.Next(count > 3 ? 2 : 4);
            double gain = Math.Pow(10, random.Next(-2, 6));
            var trial = new Trial(random, count, levels, gain, closeness: Math.Pow(10, -random.Next(4)));
            double[] costs = [.. trial.PointsUnder(double.PositiveInfinity).Select(point => point.Cost).Order()];
            trial.Room = costs[Math.Min(seed % 4 * (seed % 4), costs.Length - 1)] * (1 + 1e-12) + 1e-30;
            if (!trial.Prepare())
                continue;

            trial.Search.Enumerate(int.MaxValue).Should().BeTrue();

            trial.ShouldHaveListedAll($"seed {seed}");
            searched++;
        }
        searched.Should().BeGreaterThan(1100);
    }

    // Enough points to fill every stack many times, and sizes that end in each part of a vector.
    [TestCase(7, 16, 0.5, 3.0)]
    [TestCase(16, 4, 1, 4.0)]
    [TestCase(33, 8, 2, 6.0)]
    [TestCase(70, 2, 3, 14.0)]
    [TestCase(LatticeProblem.MostSymbols, 4, 7, 45.0)]
    public void Enumerate_ManySymbols_ListsThePointsAndFewOthers(int count, int levels, double gain, double room)
    {
        var trial = new Trial(new Random(count), count, levels, gain, closeness: 1);
        trial.Room = trial.CostOfNearest + room;
        trial.Prepare().Should().BeTrue();

        trial.Search.Enumerate(int.MaxValue).Should().BeTrue();

        int wanted = trial.ShouldHaveListedAll("it");
        trial.Listed.Count.Should().BeLessThan(2 * wanted + 20);
    }

    [Test]
    public void Forecast_OverManyProblems_IsNearTheSteps()
    {
        double[] ratios = [.. Enumerable.Range(0, 20).Select(seed =>
        {
            Trial trial = Crowded(seed);
            double forecast = trial.Search.Forecast();
            long before = trial.Search.Steps;
            trial.Search.Enumerate(int.MaxValue);
            return forecast / (trial.Search.Steps - before);
        }).Order()];

        ratios[10].Should().BeInRange(0.4, 2);
    }

    [Test]
    public void Dive_OverManyProblems_MostlyFindsTheCheapestPoint()
    {
        int found = Enumerable.Range(0, 20).Count(seed =>
        {
            Trial trial = Crowded(seed);
            trial.Search.Dive();
            return trial.Listed.Contains(trial.PointsUnder(trial.CostOfNearest + 1e-9).MinBy(point => point.Cost).Key);
        });

        found.Should().BeGreaterThan(16);
    }

    [Test]
    public void Enumerate_StoppedShort_SaysSoAndStopsSoon([Values] bool isInterrupted)
    {
        Trial trial = Crowded(1);
        trial.Room *= 10;
        trial.InterruptsAfter = isInterrupted ? 100 : int.MaxValue;

        trial.Search.Enumerate(isInterrupted ? int.MaxValue : 20_000).Should().BeFalse();

        trial.Search.Steps.Should().BeInRange(10_000, 40_000);
    }

    [Test]
    public void Enumerate_InterruptedBeforeItsLastPoint_SaysSoAndJudgesNoMore()
    {
        Trial whole = Crowded(1), stopped = Crowded(1);
        whole.Search.Enumerate(int.MaxValue);
        stopped.InterruptsAfter = whole.Listed.Count - 1;

        stopped.Search.Enumerate(int.MaxValue).Should().BeFalse();

        stopped.Listed.Should().Equal(whole.Listed.SkipLast(1));
    }

    [Test]
    public void Dive_Interrupted_JudgesNoMore()
    {
        Trial trial = Crowded(1);
        trial.InterruptsAfter = 2;

        trial.Search.Dive();

        trial.Listed.Should().HaveCount(2);
    }

    [Test]
    public void Compute_SingularMatrix_Refuses()
    {
        for (int seed = 0; seed < 100; seed++)
            new Trial(new Random(seed), 2 + seed % 5, 4, gain: 100, closeness: 0).Prepare().Should().BeFalse($"seed {seed}");
    }

    private static Trial Crowded(int seed)
    {
        var trial = new Trial(new Random(seed), 20, 4, gain: 1.5, closeness: 1);
        trial.Room = trial.CostOfNearest + 6;
        trial.Prepare().Should().BeTrue();
        return trial;
    }

    /// <summary>A random problem, and the judge of its search.</summary>
    private sealed class Trial : IPointJudge
    {
        private readonly LatticeProblem problem;
        private readonly Factorisation<T> factorisation;
        private readonly Matrix<double> gram;

        /// <remarks>The first two columns differ by <paramref name="closeness"/>.</remarks>
        public Trial(Random random, int count, int levels, double gain, double closeness)
        {
            problem = new(count) { Count = count, Margin = 1.1f * count * (count + 16) * Lanes.UnitRoundoff };
            factorisation = new(problem);
            Search = new(problem, factorisation, this);
            Matrix<double> a = Matrix<double>.Build.Random(4 * count, count, new Normal(0, gain / Math.Sqrt(4 * count), random));
            if (count > 1 && closeness < 1)
                a.SetColumn(1, a.Column(0) + closeness * a.Column(1));
            gram = a.TransposeThisAndMultiply(a).Map(entry => (double)(float)entry);
            for (int j = 0; j < count; j++)
            {
                for (int k = 0; k < count; k++)
                    problem.Gram[j * problem.Stride + k] = (float)gram[j, k];
                int last = random.Next(4) == 0 ? random.Next(levels) : levels - 1;
                // The plain decoder can follow many symbols only if their centres are near to a point.
                DrawSymbol(random, j, last, spread: (count > 30 ? 0.2 : 0.7) / gain);
            }
        }

        public SphereSearch<T> Search { get; }

        public List<string> Listed { get; } = [];

        public double Room { get; set; }

        public int InterruptsAfter { get; set; } = int.MaxValue;

        public bool IsInterrupted => Listed.Count >= InterruptsAfter;

        public double CostOfNearest
        {
            get
            {
                int[] nearest = [.. Enumerable.Range(0, problem.Count).Select(j => (int)MathF.Round(problem.Centre[j]))];
                Vector<double> move = Vector<double>.Build.Dense(problem.Count, j => nearest[j] - (double)problem.Centre[j]);
                return move * gram * move + nearest.Select(Own).Sum();
            }
        }

        public int Judge(ReadOnlySpan<int> levels)
        {
            Listed.Add(string.Join(' ', levels.ToArray()));
            return SphereSearch<T>.StepsPerPoint;
        }

        public bool Prepare()
        {
            if (!factorisation.Compute(Room))
                return false;
            Search.Prepare();
            return true;
        }

        /// <summary>Returns how many points are under the room.</summary>
        public int ShouldHaveListedAll(string what)
        {
            string[] wanted = [.. PointsUnder(Room).Select(point => point.Key)];
            wanted.Should().NotBeEmpty(what);
            wanted.Except(Listed).Should().BeEmpty(what);
            Listed.Distinct().Count().Should().Be(Listed.Count, what);
            return wanted.Length;
        }

        public List<(string Key, double Cost)> PointsUnder(double room)
        {
            double[][] factor = gram.Cholesky().Factor.Transpose().ToRowArrays();
            var points = new List<(string, double)>();
            var levels = new int[problem.Count];
            Fix(problem.Count - 1, 0);
            return points;

            void Fix(int j, double cost)
            {
                double rest = 0;
                for (int k = j + 1; k < levels.Length; k++)
                    rest += factor[j][k] * (levels[k] - (double)problem.Centre[k]);
                for (levels[j] = 0; levels[j] <= problem.Last[j]; levels[j]++)
                {
                    double row = rest + factor[j][j] * (levels[j] - (double)problem.Centre[j]);
                    double total = cost + row * row + Own(levels[j], j);
                    if (total < room && j == 0)
                        points.Add((string.Join(' ', levels), total));
                    else if (total < room)
                        Fix(j - 1, total);
                }
            }
        }

        private double Own(int level, int j) => problem.Own[j * LatticeProblem.MostLevels + level];

        // Its own costs are zero, a slope from either end, or anything at all.
        private void DrawSymbol(Random random, int j, int last, double spread)
        {
            int kind = random.Next(4), cheapest = kind == 1 ? last * random.Next(2) : random.Next(last + 1);
            float size = 3 * random.NextSingle();
            problem.Last[j] = last;
            int near = random.Next(4) == 0 && problem.Count < 7 ? random.Next(last + 1) : cheapest;
            problem.Centre[j] = (float)Math.Clamp(near + Normal.Sample(random, 0, spread), 0, last);
            for (int level = 0; level <= last; level++)
            {
                float cost = kind == 1 ? size * Math.Abs(level - cheapest) : kind == 2 ? size * random.NextSingle() : 0;
                problem.Own[j * LatticeProblem.MostLevels + level] = level == cheapest ? 0 : cost;
            }
        }
    }
}
