using System.Text;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace Gobmd.Cli.Plots;

/// <summary>What all plots share: the font, the frame, and the two file formats.</summary>
internal static class Picture
{
    private const string Font = Lettering.Font;
    private const int Height = 460;

    // A column of a paper at 600 dots per inch.
    private const int PngScale = 3;

    static Picture()
    {
        Fonts.FontResolvers.Insert(0, Lettering.Resolver);
        Fonts.Default = Font;
    }

    public static Plot Blank(string title, string xLabel, string yLabel)
    {
        var plot = new Plot();
        plot.Title(Lettering.OneLine(title), 16);
        plot.XLabel(xLabel, 16);
        plot.YLabel(yLabel, 16);
        plot.Axes.Title.Label.Bold = plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Axes.Bottom.TickLabelStyle.FontSize = plot.Axes.Left.TickLabelStyle.FontSize = 14;
        return plot;
    }

    /// <summary>Ticks for an axis that holds log₁₀ of its values.</summary>
    public static NumericManual DecadeTicks(int lowest, int highest)
    {
        var ticks = new NumericManual();
        int stride = (highest - lowest) / 14 + 1;
        for (int exponent = highest; exponent >= lowest; exponent -= stride)
        {
            IEnumerable<char> raised = $"{exponent}".Select(digit => digit == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit - '0']);
            ticks.AddMajor(exponent, "10" + string.Concat(raised));
            for (int multiple = 2; multiple < 10 && exponent > lowest && stride == 1; multiple++)
                ticks.AddMinor(exponent - 1 + Math.Log10(multiple));
        }
        return ticks;
    }

    public static void Save(Plot plot, int width, string path)
    {
        byte[] bytes = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".svg" => Svg(plot, width),
            ".png" => Png(plot, width),
            _ => throw new BadInputException($"A plot is written as .svg or .png, which {path} is not."),
        };
        AtomicFile.Write(path, stream => stream.Write(bytes));
    }

    private static byte[] Svg(Plot plot, int width)
    {
        var lettering = new Lettering();
        plot.Axes.Title.Label.Text = lettering.StandIn(plot.Axes.Title.Label.Text);
        foreach (Scatter curve in plot.GetPlottables<Scatter>())
            curve.LegendText = lettering.StandIn(curve.LegendText);
        // The view box lets a document scale the picture, and the second font serves readers who lack the first.
        return Encoding.UTF8.GetBytes(lettering.Restore(plot.GetSvgXml(width, Height)
            .Replace("<svg ", $"<svg viewBox=\"0 0 {width} {Height}\" ", StringComparison.Ordinal)
            .Replace($"font-family=\"{Font}\"", $"font-family=\"{Font}, Verdana, sans-serif\"", StringComparison.Ordinal)));
    }

    private static byte[] Png(Plot plot, int width)
    {
        plot.ScaleFactor = PngScale;
        return plot.GetImageBytes(PngScale * width, PngScale * Height, ImageFormat.Png);
    }
}
