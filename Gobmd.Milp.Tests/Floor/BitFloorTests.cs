using Gobmd.Milp.Tests.Posterior;
using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Floor;
using Gobmd.Signal.Generation;
using Gobmd.Signal.Likelihood;
using Gobmd.Signal.Propagation;

namespace Gobmd.Milp.Tests.Floor;

public sealed class BitFloorTests
{
    // So short that even these small links have symbols to reveal.
    private const int ShortList = 8;

    private static readonly Link[] Links =
    [
        new(4, 3), new(3, 3) { ConverterBits = 2, PriorSigma = 1 }, new(6, 2) { Modulation = Modulation.Qam16, Dither = 0.5 },
        new(5, 4) { KnownUsers = 1, Channels = ChannelModel.Correlated(0.8, 0.8) },
        new(3, 1) { Modulation = Modulation.Qam64, ConverterBits = 3 },
    ];

    private static IEnumerable<int> EachLink => Enumerable.Range(0, Links.Length);

    [Test]
    public void Decide_RevealingNothing_DecidesAsMapDoes([ValueSource(nameof(EachLink))] int link, [Values(-5, 8, 40)] int snrDb)
    {
        int compared = 0;
        for (int trial = 0; trial < 10; trial++)
        {
            (DetectionProblem problem, int[] sent) = Links[link].Draw(snrDb, 1, trial);
            int[] floor = BitFloor.Decide(problem, sent), map = new MapDetector().Detect(problem).Symbols;
            foreach ((int bit, double llr) in ReferencePosterior.Llr(problem).Index().Where(each => Math.Abs(each.Item) > 1e-5))
            {
                Bit(problem, floor, bit).Should().Be(llr < 0);
                if (Math.Abs(llr) > MlOptions.Default.LlrTolerance)
                    Bit(problem, floor, bit).Should().Be(Bit(problem, map, bit));
                compared++;
            }
        }
        compared.Should().BeGreaterThan(20);
    }

    // The mean over what may have been sent is taken exactly, so there is no sampling error to hide behind.
    [Test]
    public void Decide_GivenAnyObservation_ErrsNoMoreThanMapInEachBit(
        [ValueSource(nameof(EachLink))] int link, [Values(-5, 8, 25)] int snrDb)
    {
        double floorTotal = 0, mapTotal = 0;
        for (int trial = 0; trial < 4; trial++)
        {
            DetectionProblem problem = Links[link].Draw(snrDb, 2, trial).Problem;
            (int[] Sent, double Chance)[] all = Posterior(problem);
            int[][] decided = [.. all.Select(each => BitFloor.Decide(problem, each.Sent, longest: ShortList))];
            for (int bit = 0; bit < problem.BitCount; bit++)
            {
                double ofOne = all.Where(each => Bit(problem, each.Sent, bit)).Sum(each => each.Chance);
                double floor = all.Where((each, k) => Bit(problem, each.Sent, bit) != Bit(problem, decided[k], bit))
                    .Sum(each => each.Chance);
                floor.Should().BeLessThanOrEqualTo(Math.Min(ofOne, 1 - ofOne) + 1e-7);
                floorTotal += floor;
                mapTotal += Math.Min(ofOne, 1 - ofOne);
            }
        }
        floorTotal.Should().BeGreaterThan(0.1 * mapTotal - 1e-3, "a floor of zero would be a bound too");
    }

    [Test]
    public void Decide_WhateverTheHiddenSymbolsAre_IsMapOnWhatWasRevealed([ValueSource(nameof(EachLink))] int link)
    {
        int errors = 0;
        for (int trial = 0; trial < 4; trial++)
        {
            DetectionProblem problem = Links[link].Draw(3, 3, trial).Problem;
            Beliefs beliefs = Propagator.Run(problem, () => false);
            var shortlister = new Shortlister(beliefs);
            foreach ((int[] sent, _) in Posterior(problem))
            {
                int[] decided = BitFloor.Decide(problem, sent, longest: ShortList);
                foreach (int j in Enumerable.Range(0, sent.Length).Where(j => sent[j] != beliefs.Likeliest()[j]))
                {
                    int[][] listed = Vectors(shortlister.Around(j, ShortList), sent);
                    bool isListed = listed.Any(x => x.SequenceEqual(sent));
                    foreach (int bit in Enumerable.Range(j * problem.Alphabet.Bits, problem.Alphabet.Bits))
                    {
                        bool expected = isListed ? Llr(problem, listed, bit) < 0 : Bit(problem, sent, bit);
                        Bit(problem, decided, bit).Should().Be(expected);
                    }
                    errors += decided[j] != sent[j] ? 1 : 0;
                }
            }
        }
        errors.Should().BePositive();
    }

    [Test]
    public void Llr_OnAShortlist_IsTheExactSum([Range(0, 31)] int features)
    {
        for (int seed = 0; seed < 6; seed++)
        {
            DetectionProblem problem = RandomProblems.Draw(100 * features + seed, 12, (Features)features, highestSnr: 30);
            Beliefs beliefs = Propagator.Run(problem, () => false);
            Shortlist list = new Shortlister(beliefs).Around(0, 64);
            int[] told = list.Reveal([.. list.Guess.Select(symbol => -symbol)]);
            double[] found = new ListPosterior(problem).Llr(list, told);

            int[][] listed = Vectors(list, told);
            listed.Select(x => string.Join(' ', x)).Should().OnlyHaveUniqueItems();
            double allowed = 2e-7 + 1e-10 * listed.Max(x => Reference.Objective(problem, x));
            for (int bit = 0; bit < problem.Alphabet.Bits; bit++)
            {
                double exact = Llr(problem, listed, bit);
                found[bit].Should().BeInRange(exact - allowed, exact + allowed);
            }
        }
    }

    [Test]
    public void BinCostSum_OnAnyRows_IsTheSumOfTheirCosts(
        [Values(1, 8, 63, 200)] int count, [Values(1, 30, 1e6, 1e15)] double size)
    {
        var random = new Random(count);
        double[] widths = [.. Enumerable.Range(0, count).Select(i => i % 5 == 0 ? double.PositiveInfinity : Width())];
        double[] arguments = [.. widths.Select(_ => size * (2 * random.NextDouble() - 1))];
        double exact = arguments.Zip(widths, BinCost.Value).Sum();
        BinCostSum.Of(arguments, widths).Should().BeApproximately(exact, 1e-11 * (count + exact));
        exact = arguments.Sum(s => SignCost.At(s).Value);
        BinCostSum.Of(arguments, []).Should().BeApproximately(exact, 1e-11 * (count + exact));

        double Width() => Math.Pow(10, 5 * random.NextDouble() - 2.5);
    }

    [Test]
    public void Decide_WhenCancelled_GivesNoAnswer()
    {
        (DetectionProblem problem, int[] sent) = new Link(32, 16).Draw(-5, 1, 0);
        FluentActions.Invoking(() => BitFloor.Decide(problem, sent, cancellation: new CancellationToken(true)))
            .Should().Throw<OperationCanceledException>();
    }

    private static bool Bit(DetectionProblem problem, int[] x, int bit) =>
        Reference.Bit(problem, x[bit / problem.Alphabet.Bits], bit % problem.Alphabet.Bits);

    private static (int[] Sent, double Chance)[] Posterior(DetectionProblem problem)
    {
        (int[] X, double Mass)[] all =
        [
            .. Reference.AllVectors(problem.Channel.Columns, problem.Modulation.Levels)
                .Where(x => !problem.FixedSymbols.Where((known, j) => known != 0 && known != x[j]).Any())
                .Select(x => (x, Math.Exp(-Reference.Objective(problem, x)))),
        ];
        double total = all.Sum(each => each.Mass);
        return [.. all.Where(each => each.Mass > 1e-12 * total).Select(each => (each.X, each.Mass / total))];
    }

    // The candidates written out, with the other symbols taken from x.
    internal static int[][] Vectors(Shortlist list, int[] x) => Array.ConvertAll(list.Candidates, candidate =>
    {
        int[] vector = [.. x.Select((symbol, j) => list.Hidden.Contains(j) ? list.Guess[j] : symbol)];
        for (; candidate is not null; candidate = candidate.Before)
            vector[candidate.Entry] = candidate.Symbol;
        return vector;
    });

    private static double Llr(DetectionProblem problem, int[][] listed, int bit)
    {
        ILookup<bool, double> sides = listed.ToLookup(x => Bit(problem, x, bit), x => Reference.Objective(problem, x));
        return LogMass(sides[false]) - LogMass(sides[true]);

        static double LogMass(IEnumerable<double> costs) =>
            costs.Any() ? Math.Log(costs.Sum(f => Math.Exp(costs.Min() - f))) - costs.Min() : double.NegativeInfinity;
    }
}
