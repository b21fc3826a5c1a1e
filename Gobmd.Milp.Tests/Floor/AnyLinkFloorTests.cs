using Gobmd.Milp.Tests.Support;
using Gobmd.Signal;
using Gobmd.Signal.Floor;
using Gobmd.Signal.Propagation;

namespace Gobmd.Milp.Tests.Floor;

/// <summary>The floor on links that <see cref="Reference"/> cannot score, held against the solver's own objective.</summary>
public sealed class AnyLinkFloorTests
{
    [TestCase("--antennas 700 --users 4 --bits 2", -20)]
    [TestCase("--antennas 10 --users 10", -3)]
    [TestCase("--antennas 8 --users 3 --modulation 8psk --prior-sigma 1 --known-users 1", 2)]
    [TestCase("--antennas 8 --users 5 --modulation bpsk --dither 0.5", -3)]
    [TestCase("--antennas 12 --users 2 --modulation 256qam --bits 8", 15)]
    [TestCase("--antennas 9 --users 3 --fine-antennas 3 --fine-bits 4 --user-powers 0,-20,10", 0)]
    [TestCase("--antennas 20 --users 2 --tones 32 --used-tones 5 --taps 3 --fine-antennas 2 --fine-bits 3", -15)]
    [TestCase("--antennas 3 --users 2 --tones 4 --taps 2 --modulation 16psk --bits 3", 10)]
    public void Llr_OnAShortlist_IsTheExactSum(string flags, double snrDb)
    {
        (DetectionProblem problem, int[] sent) = Links.Read(flags).Draw(snrDb, 1, 0);
        var shortlister = new Shortlister(Propagator.Run(problem, () => false));
        var posterior = new ListPosterior(problem);
        foreach (int centre in new[] { sent.Length - 1, sent.Length - 2 })
        {
            Shortlist list = shortlister.Around(centre, 300);
            (int[] X, double F)[] listed = [.. BitFloorTests.Vectors(list, sent).Select(x => (x, problem.Objective(x)))];
            double[] found = posterior.Llr(list, list.Reveal(sent));
            double least = listed.Min(each => each.F);
            for (int bit = 0; bit < problem.Alphabet.Bits; bit++)
            {
                ILookup<int, double> sides = listed.ToLookup(
                    each => problem.Modulation.Bit(each.X[centre], bit), each => Math.Exp(least - each.F));
                double exact = Math.Log(sides[0].Sum() / sides[1].Sum());
                Math.Clamp(found[bit], -100, 100).Should().BeApproximately(Math.Clamp(exact, -100, 100), 2e-7);
            }
        }
    }

    // The mean over what may have been sent is taken exactly.
    [Test]
    public void Decide_GivenAnyObservation_ErrsNoMoreThanMapInEachBit(
        [Values(
            "--antennas 3 --users 3 --modulation 8psk --prior-sigma 1 --known-users 1",
            "--antennas 2 --users 6 --modulation bpsk --user-powers 0,0,0,-60,10,3",
            "--antennas 3 --users 1 --modulation 256qam --fine-antennas 1 --fine-bits 2",
            "--antennas 1 --users 2 --tones 4 --used-tones 2 --taps 2 --dither 0.3")]
        string flags,
        [Values(-200, 5, 200)] double snrDb)
    {
        DetectionProblem problem = Links.Read(flags).Draw(snrDb, 1, 0).Problem;
        IEnumerable<int[]> vectors = [[]];
        foreach (int j in Enumerable.Range(0, problem.SymbolCount))
        {
            int[] symbols = problem.IsFixed(j) ? [problem.FixedSymbols[j]] : [.. problem.Alphabet.Symbols];
            vectors = vectors.SelectMany(_ => symbols, (x, symbol) => (int[])[.. x, symbol]);
        }
        (int[] Sent, double Mass, int[] Decided)[] all =
        [
            .. from x in vectors
               let mass = Math.Exp(-problem.Objective(x))
               where mass > 0
               select (x, mass, BitFloor.Decide(problem, x, longest: 8)),
        ];
        double total = all.Sum(each => each.Mass);
        total.Should().BePositive();
        for (int bit = 0; bit < problem.BitCount; bit++)
        {
            double ofOne = all.Sum(each => each.Mass * Bit(each.Sent)) / total;
            (all.Sum(each => each.Mass * (Bit(each.Sent) ^ Bit(each.Decided))) / total)
                .Should().BeLessThanOrEqualTo(Math.Min(ofOne, 1 - ofOne) + 1e-7);

            int Bit(int[] x) => problem.Alphabet.Bit(x, bit);
        }
    }
}
