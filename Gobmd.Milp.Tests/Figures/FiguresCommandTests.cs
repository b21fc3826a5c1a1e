using System.Globalization;
using Gobmd.Milp.Tests.Plots;
using Gobmd.Milp.Tests.Studies;

namespace Gobmd.Milp.Tests.Figures;

public sealed class FiguresCommandTests
{
    [Test]
    public void Figures_Quick_WritesEveryPictureWithItsNumbers()
    {
        using var folder = new ScratchFolder();
        Tool.Outcome outcome = Tool.Run("figures", "--out", folder.PathOf(""));
        outcome.Status.Should().Be(0, outcome.Error);
        (string Name, string Text)[] pictures =
        [
            ("fig1a", "exhaustive"), ("fig1b", "hotml"), ("fig2", "scip-paper"), ("fig3", "lp-tree"), ("fig4", "N / K"),
            ("bits", "tree, 3 bits"), ("dither", "tree, no dither"), ("pilots", "hotml, BLMMSE trusted"),
            ("coded", "Block error rate"), ("wideband", "1BOX, as published"),
        ];
        foreach ((string name, string text) in pictures)
            PlotCommandTests.Texts(folder.PathOf($"{name}.svg")).Should().Contain(text);

        Column("fig1a", "tree", "bitErrors").Should().HaveCount(5).And.Equal(Column("fig1a", "exhaustive", "bitErrors"));
        Column("fig3", "lp-tree", "tangentShare")[0]
            .Should().BeInRange(1 / 16.0, 1, "S starts with N of the 16·N tangents at K = 4");

        double[] Column(string figure, string curve, string key)
        {
            string[][] rows = [.. File.ReadLines(folder.PathOf($"{figure}.csv")).Select(line => line.Split(','))];
            int column = Array.IndexOf(rows[0], key);
            return [.. rows.Where(row => row[0] == curve)
                .Select(row => double.Parse(row[column], CultureInfo.InvariantCulture))];
        }
    }

    [Test]
    public void Figures_OfAnUnknownName_ListsTheNames() =>
        Tool.Run("figures", "--only", "fig5").ShouldRefuse("fig1a, fig1b*'fig5'");
}
