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
                ((double[])[term.Value, Math.Abs(term.Slope), term.Curvature]).Should().OnlyContain(v => v >= 0, $"s = {s}, width = {width}");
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
