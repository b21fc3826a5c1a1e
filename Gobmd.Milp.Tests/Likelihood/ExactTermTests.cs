using System.Globalization;
using Gobmd.Signal.Likelihood;

namespace Gobmd.Milp.Tests.Likelihood;

public class ExactTermTests
{
    [Test]
    public void SignCost_HighPrecisionTable_Agrees()
    {
        foreach (double[] row in Table("sign-cost.csv"))
        {
            Term term = SignCost.At(row[0]);
            term.Value.Should().BeApproximately(row[1], 1e-12 * row[1], $"t = {row[0]}");
            term.Slope.Should().BeApproximately(row[2], 1e-12 * -row[2], $"t = {row[0]}");
            term.Curvature.Should().BeApproximately(row[3], 1e-9 * row[3], $"t = {row[0]}");
        }
    }

    [Test]
    public void SignCostSum_RunsOfEveryLength_AgreeWithHighPrecision()
    {
        double[][] table = [.. Table("sign-cost.csv").OrderByDescending(row => row[0])];
        for (int count = 0; count <= SignCostSum.LongestRun; count++)
        {
            for (int first = 0; first < table.Length; first++)
            {
                double[][] run = [.. table.Skip(first).Take(count)];
                double[] buffer = [.. run.Select(row => row[0]), .. Enumerable.Repeat(double.NaN, SignCostSum.LongestRun)];
                double expected = run.Sum(row => row[1]);
                SignCostSum.Of(buffer, run.Length).Should().BeApproximately(expected, 1e-12 * expected + 1e-297);
            }
        }
    }

    [Test]
    public void SignCostSum_LongestRunOfWrongSigns_DoesNotOverflow()
    {
        double[] run = [.. Enumerable.Repeat(-1e18, SignCostSum.LongestRun)];

        SignCostSum.Of(run, run.Length).Should().BeApproximately(run.Length * 5e35, 1e24);
    }

    [Test]
    public void BinCost_NarrowBinsAndBothTails_AgreeWithHighPrecision()
    {
        foreach (double[] row in Table("bin-cost.csv"))
        {
            Term term = BinCost.At(row[0], row[1]);
            string place = $"s = {row[0]}, width = {row[1]}";
            term.Value.Should().BeApproximately(row[2], 1e-12 * row[2], place);
            term.Slope.Should().BeApproximately(row[3], 1e-12 * Math.Abs(row[3]), place);
            term.Curvature.Should().BeApproximately(row[4], 1e-9 * row[4], place);
        }
    }

    [Test]
    public void Terms_AnywhereOnTheLine_AreNeverNaN()
    {
        double[] sizes = [0, 1e-300, 1e-9, 1, 38.6, 1e3, 1e15, 1e100];
        foreach (double s in sizes.Concat(sizes.Select(size => -size)))
        {
            foreach (double width in (double[])[1e-100, 1e-9, 1, 80, 1e15, double.PositiveInfinity])
            {
                Term term = BinCost.At(s, width);
                ((double[])[term.Value, Math.Abs(term.Slope), term.Curvature])
                    .Should().OnlyContain(v => v >= 0, $"s = {s}, width = {width}");
            }
        }
        SignCost.At(double.PositiveInfinity).Should().Be(new Term(0, 0, 0));
        SignCost.At(double.NegativeInfinity).Should().Be(new Term(double.PositiveInfinity, double.NegativeInfinity, 1));
    }

    private static double[][] Table(string name)
    {
        double[][] rows = [.. File.ReadLines(Tool.Fixture($"Answers/{name}")).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))];
        rows.Should().HaveCountGreaterThan(20);
        return rows;
    }
}
