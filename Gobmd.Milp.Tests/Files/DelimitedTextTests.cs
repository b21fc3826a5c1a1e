using System.Globalization;
using System.Text;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Tables;

namespace Gobmd.Milp.Tests.Files;

public class DelimitedTextTests
{
    private static Values Read(string text) =>
        DelimitedMatrix.Read("H", [.. TextRow.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)))], new TextOptions()).Read();

    [TestCase("1.5,-2,3\n4,5,6e-1")]
    [TestCase("1,5;-2;3\r\n4;5;6E-1\r\n")]
    [TestCase("1,5\t-2\t3\r4\t5\t0,6")]
    [TestCase("  1,5   \u22122 3\n\n 4 5 0,6")]
    [TestCase("1.5 -2 3;\n4 5 .6;")]
    [TestCase("\"1,5\",\"-2\",3,\n4,5,\"0,6\",")]
    [TestCase("sep=;\nRun 7 of 2025;;\n;;\na;b;c\n1.5;-2;3\n;;\n4;5;0.6")]
    [TestCase("# saved by NumPy\n% or MATLAB\n1.5, -2, 3\n4, 5, 0.6")]
    [TestCase(",0,1,2\n0,1.5,-2,3\n1,4,5,0.6")]
    [TestCase("0,1,2\n1.5,-2,3\n4,5,0.6")]
    [TestCase("\"\",\"V1\",\"V2\",\"V3\"\n\"a\",1.5,-2,3\n\"b\",4,5,0.6")]
    [TestCase(";a;b;c\n;1.5;-2;3\n;4;5;0.6")]
    [SetCulture("de-DE")]
    public void Read_TakesAMatrixAsPeopleSaveIt(string text) =>
        Read(text).Should().BeEquivalentTo(new Values([2, 3], [1.5, -2, 3, 4, 5, 0.6]), exactly => exactly.WithStrictOrdering());

    [TestCase("1+2i", 1, 2)]
    [TestCase("(1e-3-2E+2j)", 1e-3, -200)]
    [TestCase("(1+-2j)", 1, -2)]
    [TestCase("1.5 - 2.5i", 1.5, -2.5)]
    [TestCase("1,5+2,5i", 1.5, 2.5)]
    [TestCase("-j", 0, -1)]
    [TestCase("1-i", 1, -1)]
    [TestCase("3J", 0, 3)]
    public void Read_TakesComplexNumbers(string cell, double real, double imaginary)
    {
        Values row = Read($"{cell};7");

        row.Real.Should().Equal(real, 7);
        row.Imaginary.Should().Equal(imaginary, 0);
    }

    [TestCase("1,5\n2", "2x1")]
    [TestCase("1,000\n-1,000", "2x1")]
    [TestCase("a,b\n1,5\n2,5", "2x2")]
    [TestCase("1,-1\n1,1", "2x2")]
    public void Read_SettlesALoneCommaFromTheRestOfTheFile(string text, string shape) =>
        string.Join('x', Read(text).Shape.Select(size => size.ToString(CultureInfo.InvariantCulture))).Should().Be(shape);

    [TestCase("1,0\n-1,0", "*ambiguous*")]
    [TestCase("1.5;1,234\n2;3", "*decimal mark*")]
    [TestCase("1;x;3\n4;5;6", "*line 1, column 2*'x'*")]
    [TestCase("1;2;3\n4;5", "Line 2 has 2*")]
    [TestCase("1\t\t3\n4\t\t6", "*line 1, column 2 is empty*")]
    [TestCase("a;b;c\n1;2;\n4;5;", "Column 3, 'c', is empty*")]
    [TestCase("r\n#N/A\n1", "*line 2*#N/A*")]
    [TestCase("1;2\nTotal;3", "*line 2*'Total'*")]
    public void Read_RefusesWhatItWouldHaveToGuess(string text, string message) =>
        FluentActions.Invoking(() => Read(text)).Should().Throw<BadInputException>().WithMessage(message);

    [Test]
    public void Solve_ReadsATableWithItsColumnsInAnyOrder() =>
        Sample.Solve("My runs\nR_2;h_2_2;H_1_2;Sigma;H_1_1;H_2_1;r_1;note\n0;1;0;1,0;1;0;1;fine")
            .ShouldGive(Sample.IdentityObjective);
}
