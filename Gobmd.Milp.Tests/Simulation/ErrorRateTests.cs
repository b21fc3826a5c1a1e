using Gobmd.Signal.Simulation;

namespace Gobmd.Milp.Tests.Simulation;

public sealed class ErrorRateTests
{
    // From scipy.stats.beta.ppf.
    [TestCase(1, 10, 0.002528579, 0.4450161)]
    [TestCase(17, 1_000, 0.009933513, 0.0270795)]
    [TestCase(500, 1_000, 0.4685492, 0.5314508)]
    [TestCase(3, 1_000_000_000, 6.186721e-10, 8.767273e-09)]
    public void Interval_OfIndependentDraws_IsClopperPearson(long errors, long trials, double lower, double upper)
    {
        var rate = new ErrorRate(errors, errors, trials, 1);
        rate.Lower.Should().BeApproximately(lower, 1e-4 * lower);
        rate.Upper.Should().BeApproximately(upper, 1e-4 * upper);
    }

    [Test]
    public void Interval_WithoutErrors_BoundsByTrialsNotBits()
    {
        var rate = new ErrorRate(0, 0, 1000, 32);
        (rate.Value, rate.Lower).Should().Be((0, 0));
        rate.Upper.Should().BeApproximately(1 - Math.Pow(0.025, 1 / 1000.0), 1e-9);
    }

    [Test]
    public void Interval_WhenWholeTrialsFail_IsThatOfTheTrials()
    {
        ErrorRate bits = new(17 * 32, 17 * 32 * 32, 1000, 32), vectors = new(17, 17, 1000, 1);
        bits.Upper.Should().BeApproximately(vectors.Upper, 1e-9);
        bits.StandardError.Should().BeApproximately(Math.Sqrt(0.017 * 0.983 / 1000), 1e-12);
    }

    [TestCase(0, 0, 0)]
    [TestCase(1, 3, 9)]
    [TestCase(5, 40, 320)]
    [TestCase(5, 10, 20)]
    public void Interval_AtTheEdges_StaysOrdered(long trials, long errors, long squares)
    {
        var rate = new ErrorRate(errors, squares, trials, 8);
        new[] { 0, rate.Lower, rate.Value, rate.Upper, 1 }.Should().BeInAscendingOrder();
    }

    [Test]
    public void Interval_OfBurstyErrors_CoversTheTrueRate()
    {
        // One trial in ten has 1 to 15 of its 32 bits wrong. Taking the bits as independent would cover half the time.
        const double Truth = 0.1 * 8 / 32;
        var random = new Random(1);
        int covered = Enumerable.Range(0, 1000).Count(_ =>
        {
            int[] errors = [.. Enumerable.Range(0, 300).Select(_ => random.Next(10) == 0 ? random.Next(1, 16) : 0)];
            var rate = new ErrorRate(errors.Sum(), errors.Sum(count => count * count), errors.Length, 32);
            return rate.Lower <= Truth && Truth <= rate.Upper;
        });
        covered.Should().BeInRange(935, 985);
    }
}
