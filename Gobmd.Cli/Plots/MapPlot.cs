using ScottPlot;
using ScottPlot.Panels;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace Gobmd.Cli.Plots;

/// <summary>
/// Rates on a grid, on a logarithmic colour scale: the darker, the higher. Rates[row][column] is at Ys[row], Xs[column].
/// </summary>
internal sealed record MapPlot(
    string Title, string XLabel, double[] Xs, string YLabel, double[] Ys, string RateLabel, double[][] Rates)
{
    private const int Width = 700;

    public void Save(string path)
    {
        using Plot plot = Picture.Blank(Title, XLabel, YLabel);
        int lowest = (int)Math.Floor(Math.Log10(Rates.SelectMany(row => row).Where(rate => rate > 0).Append(0.1).Min()));
        var logarithms = new double[Ys.Length, Xs.Length];
        Heatmap map = plot.Add.Heatmap(logarithms);
        for (int row = 0; row < Ys.Length; row++)
        {
            for (int column = 0; column < Xs.Length; column++)
            {
                logarithms[Ys.Length - 1 - row, column] = Rates[row][column] > 0 ? Math.Log10(Rates[row][column]) : double.NaN;
                if (Rates[row][column] == 0)
                    plot.Add.Marker(column, row, MarkerShape.FilledCircle, 3, Colors.Black);
            }
        }
        map.Colormap = new ScottPlot.Colormaps.Viridis().Reversed();
        map.ManualRange = new ScottPlot.Range(lowest, 0);
        map.RenderStrategy = new Heatmap.RenderStrategies.Rectangles();
        map.Update();

        ColorBar bar = plot.Add.ColorBar(map);
        bar.Label = $"{RateLabel} (dot: no error seen)";
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 16;
        bar.Axis.TickLabelStyle.FontSize = 14;
        bar.Axis.TickGenerator = Picture.DecadeTicks(lowest, 0);
        plot.Axes.Bottom.TickGenerator = CellTicks(Xs);
        plot.Axes.Left.TickGenerator = CellTicks(Ys);
        plot.Axes.SetLimits(-0.5, Xs.Length - 0.5, -0.5, Ys.Length - 0.5);
        plot.HideGrid();
        Picture.Save(plot, Width, path);
    }

    private static NumericManual CellTicks(double[] values) =>
        new([.. values.Select((value, cell) => new Tick(cell, $"{value}"))]);
}
