using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Gobmd.Cli.Plots;

/// <summary>All of Y, Lower and Upper are positive.</summary>
internal sealed record CurvePoint(double X, double Y, double Lower, double Upper)
{
    /// <summary>Only an upper bound is known, so the point stands apart from the line.</summary>
    public bool IsUpperBound { get; init; }

    /// <summary>Some of the solves behind the point hit a limit, so it is ringed.</summary>
    public bool HitLimit { get; init; }

    /// <summary>A lower bound on ML's rate, which may be zero. Unless the point is ringed, Y is an upper bound on it.</summary>
    public double? Least { get; init; }

    public bool IsRange => Least is not null && !HitLimit;
}

/// <summary>Style picks the colour and marker, and Dashes the line.</summary>
internal sealed record Curve(string Name, int Style, int Dashes, CurvePoint[] Points)
{
    /// <summary>No curve can lie below this one, so that area is shaded.</summary>
    public bool IsLowerBound { get; init; }
}

/// <summary>Curves with intervals on a logarithmic axis, told apart by marker and line as well as by colour.</summary>
internal sealed record CurvePlot(string XLabel, string YLabel, Curve[] Curves)
{
    private const int FrameWidth = 600, LegendFontSize = 13, RangeWidth = 9;

    // Okabe and Ito's palette for colour-blind readers, less its yellow, which is too pale in greyscale.
    private static readonly string[] Palette =
        ["#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#777777"];

    // Mostly open shapes, so that curves that coincide can both be seen.
    private static readonly (MarkerShape Shape, float Size)[] Markers =
    [
        (MarkerShape.FilledCircle, 6), (MarkerShape.OpenSquare, 10), (MarkerShape.OpenTriangleUp, 10),
        (MarkerShape.OpenDiamond, 12), (MarkerShape.Eks, 9), (MarkerShape.FilledSquare, 7),
        (MarkerShape.OpenCircle, 10), (MarkerShape.Cross, 15),
    ];

    private static readonly (MarkerShape Shape, float Size) BoundMarker = (MarkerShape.HorizontalBar, 14);

    private static readonly LinePattern[] Lines =
        [LinePattern.Solid, new([5, 3], 0, "dashes"), new([1.5f, 2], 0, "dots"), new([7, 2, 1.5f, 2], 0, "mixed")];

    public string Title { get; init; } = "";

    /// <summary>What the legend says of <see cref="CurvePoint.HitLimit"/>.</summary>
    public string LimitNote { get; init; } = "hit a limit";

    /// <summary>What the legend says of <see cref="CurvePoint.Least"/>.</summary>
    public string LeastNote { get; init; } = "";

    public void Save(string path)
    {
        CurvePoint[] points = [.. Curves.SelectMany(curve => curve.Points)];
        if (points.Length == 0)
            throw new BadInputException("There is nothing to plot yet: no trial has been counted.");
        using Plot plot = Picture.Blank(Title, XLabel, YLabel);
        SetAxes(plot, points);
        foreach (Curve curve in Curves)
            Draw(plot, curve);
        if (Array.Exists(points, point => point.IsUpperBound))
            plot.Legend.ManualItems.Add(new() { LabelText = "no error: upper bound", MarkerStyle = Arrow(Colors.Black) });
        if (Array.Exists(points, point => point.IsRange))
            plot.Legend.ManualItems.Add(new() { LabelText = "ML's range, under a limit", LineStyle = Bar(Colors.Black) });
        if (Array.Exists(points, point => point.Least > 0))
            plot.Legend.ManualItems.Add(new() { LabelText = LeastNote, MarkerStyle = ArrowUp(Colors.Black) });
        if (Array.Exists(points, point => point.HitLimit))
            plot.Legend.ManualItems.Add(new() { LabelText = LimitNote, MarkerStyle = Ring(Colors.Black) });

        plot.Legend.FontSize = LegendFontSize;
        plot.Legend.SymbolWidth = 40;
        plot.Legend.ShadowColor = plot.Legend.OutlineColor = Colors.Transparent;
        plot.ShowLegend(Edge.Right);
        // The letters that the font lacks are mostly of scripts that are twice as wide.
        int longestName = plot.Legend.GetItems().Max(item => item.LabelText.Length + Lettering.Missing(item.LabelText).Length);
        Picture.Save(plot, FrameWidth + 30 + longestName * LegendFontSize * 6 / 10, path);
    }

    private static void Draw(Plot plot, Curve curve)
    {
        Color colour = Color.FromHex(Palette[curve.Style % Palette.Length]);
        Coordinates[] measured = [.. curve.Points.Where(point => !point.IsUpperBound).OrderBy(point => point.X).Select(Place)];
        Scatter line = plot.Add.Scatter(measured, colour);
        line.LegendText = Lettering.OneLine(curve.Name);
        (line.MarkerShape, line.MarkerSize) = curve.IsLowerBound ? BoundMarker : Markers[curve.Style % Markers.Length];
        line.MarkerStyle.CustomRenderer = new UndashedMarker(line.MarkerShape.GetMarker());
        (line.LinePattern, line.LineWidth, line.MarkerLineWidth) = (Lines[curve.Dashes % Lines.Length], 1.4f, 1.3f);
        if (curve.IsLowerBound)
            ShadeBelow(plot, measured, colour);
        foreach (CurvePoint point in curve.Points)
        {
            if (point.Least is double least)
                DrawLeast(plot, point, least, colour);
            double y = Math.Log10(point.Y), above = Math.Log10(point.Upper) - y, below = y - Math.Log10(point.Lower);
            if (point.Lower < point.Upper)
                plot.Add.Plottable(new ErrorBar([point.X], [y], null, null, [above], [below]) { Color = colour });
            if (point.IsUpperBound)
                DrawBound(plot, Place(point), line.MarkerStyle, colour);
            if (point.HitLimit)
                Mark(plot, Place(point), Ring(colour));
        }
    }

    private static void ShadeBelow(Plot plot, Coordinates[] line, Color colour)
    {
        if (line is not [var first, .., var last])
            return;
        double bottom = plot.Axes.Left.Min;
        Polygon area = plot.Add.Polygon([.. line, new(last.X, bottom), new(first.X, bottom)]);
        area.FillColor = colour.WithAlpha(0.12);
        area.LineWidth = 0;
    }

    private static void DrawLeast(Plot plot, CurvePoint point, double least, Color colour)
    {
        Coordinates end = new(point.X, Math.Max(Math.Log10(least), plot.Axes.Left.Min));
        if (point.IsRange)
            plot.Add.Plottable(new LinePlot { Start = Place(point), End = end, LineStyle = Bar(colour) });
        if (least > 0)
            Mark(plot, end, ArrowUp(colour));
    }

    // The curve's own marker, with an arrow pointing down from it.
    private static void DrawBound(Plot plot, Coordinates place, MarkerStyle marker, Color colour)
    {
        Coordinates tip = new(place.X, place.Y - 0.05 * plot.Axes.Left.Range.Span);
        plot.Add.Plottable(new LinePlot { Start = place, End = tip, LineColor = colour, LineWidth = 1 });
        Mark(plot, place, marker);
        Mark(plot, tip, Arrow(colour));
    }

    private static void Mark(Plot plot, Coordinates place, MarkerStyle style) =>
        plot.Add.Plottable(new Marker { Location = place, MarkerStyle = style });

    private static Coordinates Place(CurvePoint point) => new(point.X, Math.Log10(point.Y));

    private static MarkerStyle Arrow(Color colour) => new(MarkerShape.FilledTriangleDown, 7, colour);

    private static MarkerStyle ArrowUp(Color colour) => new(MarkerShape.FilledTriangleUp, 9, colour);

    private static LineStyle Bar(Color colour) => new() { Width = RangeWidth, Color = colour.WithAlpha(0.3) };

    private static MarkerStyle Ring(Color colour) => new(MarkerShape.OpenCircle, 17, colour) { LineWidth = 1 };

    private static void SetAxes(Plot plot, CurvePoint[] points)
    {
        // The lower end of an interval on one or two errors lies decades down, and may run off the plot.
        int lowest = (int)Math.Floor(points.Min(
            point => Math.Log10(point.Least > 0 ? point.Least.Value : point.Y) - (point.IsUpperBound ? 0.4 : 0.05)));
        double largest = Math.Log10(points.Max(point => point.Upper));
        double top = Math.Max(largest + 0.05 * (largest - lowest), lowest + 1);
        double[] xs = [.. points.Select(point => point.X).Distinct().Order()];
        double margin = xs.Length > 1 ? 0.03 * (xs[^1] - xs[0]) : 1;
        plot.Axes.SetLimits(xs[0] - margin, xs[^1] + margin, lowest, top);
        plot.Axes.Left.TickGenerator = Picture.DecadeTicks(lowest, (int)Math.Ceiling(top));
        bool areApart = xs.Zip(xs.Skip(1)).All(pair => pair.Second - pair.First > 2.5 * margin);
        if (areApart)
            plot.Axes.Bottom.TickGenerator = new NumericManual(xs, Array.ConvertAll(xs, x => $"{x}"));
        plot.Grid.MajorLineColor = Color.FromHex("#D0D0D0");
        plot.Grid.YAxisStyle.MinorLineStyle = new LineStyle { Width = 1, Color = Color.FromHex("#F0F0F0") };
    }

    // ScottPlot leaves a line's dashes on the paint, and Skia complains of them on standard error when it fills a marker in SVG.
    private sealed class UndashedMarker(IMarker shape) : IMarker
    {
        public void Render(SKCanvas canvas, Paint paint, Pixel center, float size, MarkerStyle markerStyle)
        {
            paint.SKPaint.PathEffect = null;
            shape.Render(canvas, paint, center, size, markerStyle);
        }
    }
}
