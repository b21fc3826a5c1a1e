using System.Xml.Linq;
using Gobmd.Milp.Tests.Studies;
using SkiaSharp;
using static Gobmd.Milp.Tests.Studies.StudyTool;

namespace Gobmd.Milp.Tests.Plots;

public sealed class PlotCommandTests
{
    [Test]
    public void Plot_ToSvg_LabelsCurvesByWhatDiffersAndKeepsTheTitleAsText()
    {
        using var folder = new ScratchFolder();
        const string Title = "<script>a & b</script>";
        string picture = folder.PathOf("rates.svg");
        Tool.Run("plot", Study(folder, Small), Study(folder, $"{Small} --bits 3"), "--out", picture, "--rate", "ser",
            "--title", Title)
            .Status.Should().Be(0);
        Texts(picture).Should().Contain([Title, "Symbol error rate", "SNR (dB)", "10⁻¹", "tree, 1 bit", "zf, 3 bits"]);
    }

    [Test]
    public void Plot_WithLettersThatTheFontLacks_KeepsThemInAnSvgAndWarnsOfAPng()
    {
        using var folder = new ScratchFolder();
        string study = Study(folder, Small), picture = folder.PathOf("rates.svg");
        string[] command = ["plot", study, study, "--title", "误码率 <1 bit>", "--label", "甲", "--label", "乙", "--out"];
        Tool.Run([.. command, picture]).Error.Should().BeEmpty();
        Texts(picture).Should().Contain(["误码率 <1 bit>", "tree, 甲", "tree, 乙", "zf, 乙", "SNR (dB)"]);
        Tool.Run([.. command, folder.PathOf("rates.png")]).Error.Should().Contain("lacks 误码率甲乙, so the PNG cannot");
    }

    [TestCase("--antennas 50 --users 1 --snr 20 --trials 10", "no error: upper bound")]
    [TestCase("--antennas 16 --users 12 --snr 0 --trials 5 --node-limit 1", "not ML: hit a limit")]
    public void Plot_OfPointsThatAreNotPlainRates_SaysSo(string flags, string note)
    {
        using var folder = new ScratchFolder();
        Tool.Run("plot", Study(folder, flags), "--out", folder.PathOf("rates.svg")).Status.Should().Be(0);
        Texts(folder.PathOf("rates.svg")).Should().Contain(note);
    }

    [Test]
    public void Plot_ToPng_DrawsAtPrintResolutionAndWarnsOfAPartialStudy()
    {
        using var folder = new ScratchFolder();
        Tool.Outcome outcome = Tool.Run("plot", Tool.Fixture("Studies/version-1.json"), "--out", folder.PathOf("rates.PNG"));
        outcome.Error.Should().ContainAll("only shard 1/2", "unfinished");
        using SKBitmap bitmap = SKBitmap.Decode(folder.PathOf("rates.PNG"));
        bitmap.Width.Should().BeGreaterThan(1800);
        bitmap.Pixels.Count(pixel => pixel == SKColor.Parse("#D55E00"))
            .Should().BeGreaterThan(500, "the second curve has that colour");
    }

    [Test]
    public void Plot_WithBadFlags_IsRefused()
    {
        using var folder = new ScratchFolder();
        string study = Study(folder, Small), picture = folder.PathOf("rates.svg");
        Tool.Run("plot", study, "--out", folder.PathOf("rates.pdf")).ShouldRefuse(".svg or .png");
        Tool.Run("plot", study, "--out", picture, "--rate", "fer").ShouldRefuse("ber, ser, ver, bler or decodedBer");
        Tool.Run("plot", study, "--out", picture, "--label", "a", "--label", "b").ShouldRefuse("one --label for each file");
    }

    internal static string[] Texts(string svg) =>
        [.. XDocument.Load(svg).Descendants().Where(element => element.Name.LocalName == "text")
            .Select(text => text.Value.Trim())];

    private static string Study(ScratchFolder folder, string flags)
    {
        string path = folder.PathOf(Path.GetRandomFileName());
        Simulate(flags, "--out", path);
        return path;
    }
}
