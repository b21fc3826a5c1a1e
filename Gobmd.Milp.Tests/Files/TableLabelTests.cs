using System.Text;
using Gobmd.Files;
using Gobmd.Files.Arrays;
using Gobmd.Files.Formats.Tables;

namespace Gobmd.Milp.Tests.Files;

/// <summary>Row and column labels as pandas and R write them, and matrices that only look so. A slash ends a line.</summary>
public class TableLabelTests
{
    private static string Read(string text, TextOptions? options = null)
    {
        List<TextRow> rows = [.. TextRow.Read(new MemoryStream(Encoding.UTF8.GetBytes(text.Replace('/', '\n'))))];
        Values matrix = DelimitedMatrix.Read("H", rows, options ?? new TextOptions()).Read();
        return string.Join(
            '/', matrix.Real.Select(NumberText.Format).Chunk(matrix.Shape[1]).Select(row => string.Join(',', row)));
    }

    [TestCase("antenna,u1,u2/0,0.5,2.0/1,1.5,3.5")]
    [TestCase("antenna,u1,u2/7,0.5,2.0/3,1.5,3.5")]
    [TestCase("antenna,u1,u2/7,0.5,2.0/7,1.5,3.5")]
    [TestCase("port,0,1/0,0.5,2.0/1,1.5,3.5")]
    [TestCase("port,0,1/4,0.5,2.0/2,1.5,3.5")]
    [TestCase("port,0,1/north,0.5,2.0/south,1.5,3.5")]
    [TestCase("port,u1,u2/north,0.5,2.0/south,1.5,3.5")]
    [TestCase("north,0.5,2.0/south,1.5,3.5")]
    [TestCase("u1,u2/0,0.5,2.0/1,1.5,3.5")]
    [TestCase("0,1/0,0.5,2.0/1,1.5,3.5")]
    [TestCase(",1,2/1,0.5,2.0/2,1.5,3.5")]
    [TestCase(",,0,1/0,0,0.5,2.0/0,1,1.5,3.5")]
    [TestCase("array,port,0,1/0,0,0.5,2.0/0,1,1.5,3.5")]
    [TestCase("0,1/0.5,2.0/1.5,3.5")]
    [TestCase("0;1/0,5;2,0/1,5;3,5")]
    public void Read_SkipsLabels(string text) => Read(text).Should().Be("0.5,2/1.5,3.5");

    [TestCase("0/1/-1/-1/1")]
    [TestCase("0/1.0/-1.0/-1.0/1.0")]
    [TestCase("0/(1+1j)/(-1+1j)/(-1-1j)/(1-1j)")]
    [TestCase(",0/0,1/1,-1/2,-1/3,1")]
    [TestCase("port,r/0,1/1,-1/2,-1/3,1")]
    [TestCase("port,0/0,1/1,-1/2,-1/3,1")]
    [TestCase("port,r/0.0,1.0/1.0,-1.0/2.0,-1.0/3.0,1.0")]
    [TestCase("port,r/-,-/0,1/1,-1/2,-1/3,1")]
    [TestCase("port,0/5,1/1,-1/7,-1/3,1")]
    [TestCase("0/0,1/1,-1/2,-1/3,1")]
    public void Read_TakesASeries(string text) => Read(text).Should().Be("1/-1/-1/1");

    [TestCase("0/1/1/0")]
    [TestCase("0,1/1,-1")]
    [TestCase("0,1/0.5,0.3")]
    [TestCase("1,0.5/2,0.3")]
    [TestCase("1,4/2,5/3,6")]
    [TestCase("1,0,0/0,1,0/0,0,1")]
    public void Read_KeepsAPlainMatrixWhole(string text) => Read(text.Replace(',', ';')).Should().Be(text);

    [Test]
    public void Read_RefusesAnIndexAmongTheColumns() => FluentActions.Invoking(() => Read("u1,antenna/0.5,0/0.3,1"))
        .Should().Throw<BadInputException>().WithMessage("*'antenna' counts the rows*");

    [Test]
    public void Read_TakesNoDecimalCommaForAnIndex() => Read("0/0,25/-1,5/0,75").Should().Be("0.25/-1.5/0.75");

    [Test]
    public void Read_KeepsAColumnThatIsNamedLikeTheOthers() =>
        Read("u1,u2/0,0.5/1,0.3/2,0.1/3,0.7").Should().Be("0,0.5/1,0.3/2,0.1/3,0.7");

    [TestCase("0,0.5/1,0.3/2,0.1")]
    [TestCase("1,0.5/2,0.3/3,0.1/4,0.7")]
    [TestCase("5,0.5/2,0.3/9,0.1/4,0.7")]
    public void Read_AsksAboutAnIndexThatMayBeData(string text)
    {
        FluentActions.Invoking(() => Read(text)).Should().Throw<BadInputException>().WithMessage("Column 1 is*`index`*");
        Read(text, new TextOptions(Index: false)).Should().Be(text);
        Read(text, new TextOptions(Index: true)).Should().StartWith("0.5/0.3/0.1");
    }

    [TestCase("", "0,0.5,0.2/1,0.3,0.1/2,0.1,0.4/3,0.7,0.9", "index")]
    [TestCase("", "0,1,-1/1,1,1/2,-1,1/3,1,1", "index")]
    [TestCase("a,b,c/", "1,5,7/2,4,4/3,9,1/4,2,8", "index")]
    [TestCase("H/", "1,0.5/2,0.3/3,0.1", "index")]
    [TestCase("", "0,1/1,-1/-1,1/1,1", "header")]
    [TestCase("", "0,1,2/1,0,1/1,1,0", "header")]
    [TestCase("", "0,1,2/5,4,3/1,-1,0", "header")]
    public void Read_NeverCutsAMatrixThatOnlyCounts(string title, string matrix, string setting)
    {
        string text = (title + matrix).Replace(',', ';');

        FluentActions.Invoking(() => Read(text)).Should().Throw<BadInputException>().WithMessage($"*ambiguous*`{setting}`*");
        Read(text, new TextOptions(Index: false, Header: false)).Should().Be(matrix);
    }

    [Test]
    public void Solve_WarnsOfADoubtfulHeaderAboveTheChannel()
    {
        Tool.Outcome run = Sample.Pipe("0,1\n1.0,0.0\n0.0,1.0"u8.ToArray(),
            "solve", Sample.PathOf("Attributes/keys.h5"), "--var", "r=hidden/r", "--channel", "-");

        run.Error.Should().MatchRegex("warning.*Line 1.*--header");
    }

    [Test]
    public void Inspect_WarnsOfADoubtfulHeader() =>
        Sample.Pipe("0\n0.5\n0.2"u8.ToArray(), "inspect", "-").Error.Should().MatchRegex("warning.*Line 1.*--header");

    [Test]
    public void Read_AsksAboutAShortIndexOfAnUnknownName() => FluentActions.Invoking(() => Read("port,u1/4,0.5/2,0.3"))
        .Should().Throw<BadInputException>().WithMessage("*`index`*");

    [Test]
    public void Read_AsksAboutAHeaderThatMayBeData()
    {
        const string Matrix = "0.5,0.3/0.1,0.7/0.2,0.4", Text = $"1,2/{Matrix}";

        FluentActions.Invoking(() => Read(Text)).Should().Throw<BadInputException>().WithMessage("Line 1 is ambiguous*`header`*");
        Read(Text, new TextOptions(Header: false)).Should().Be(Text);
        Read(Text, new TextOptions(Header: true)).Should().Be(Matrix);
    }
}
